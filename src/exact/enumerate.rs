//! Enumeration by rerunning.

use std::hash::Hash;

use num_rational::BigRational;

use super::tally::Tally;
use crate::coins::{Meter, Trail};
use crate::error::ensure;
use crate::pmf::{Fraction, Weight};
use crate::{Coins, Pmf, Result};

/// The law of a program.
pub(crate) fn law<T: Hash + Eq>(run: impl Fn(&mut Coins) -> Result<T>) -> Result<Pmf<T>> {
    let mut tally = Tally::with_capacity(0);
    let coins = &mut Coins::enumerating(Trail::new(Meter::Off));
    explore(coins, run, Some(T::eq), |value, trail| {
        let (chance, allowance) = trail.chance_and_allowance();
        tally.add(value, &Weight::ONE, chance, allowance)
    })?;
    Ok(tally.law)
}

/// The expectation of what `meter` counts.
pub(crate) fn expected_cost<T>(
    meter: Meter,
    run: impl Fn(&mut Coins) -> Result<T>,
) -> Result<BigRational> {
    let mut mass = Fraction::ZERO;
    let coins = &mut Coins::enumerating(Trail::new(meter));
    let cost = explore(coins, run, Some(|_, _| true), |_, trail| {
        mass += trail.chance();
        trail.allowance.spend_work(mass.denom.words())
    })?;
    ensure!(
        mass.is_one(),
        NeverEnds,
        "the expected cost is infinite: with probability {} the program never ends",
        mass.complement().to_rational()
    );
    Ok(cost.to_rational())
}

/// The trail of a stream that is known to be enumerating.
#[inline]
pub(super) fn trail(coins: &mut Coins) -> &mut Trail {
    match coins.trail() {
        Some(trail) => trail,
        None => unreachable!("the engine only runs on its own stream"),
    }
}

/// Runs every path of `run` from a fresh place, shows `visit` those that end, and returns the
/// expected cost. Any failure fails the whole enumeration.
///
/// With `same`, the first paths are run twice and their values compared, which shows up a program
/// that reads more than its coins.
#[inline]
pub(super) fn explore<T>(
    coins: &mut Coins,
    run: impl Fn(&mut Coins) -> Result<T>,
    same: Option<fn(&T, &T) -> bool>,
    mut visit: impl FnMut(T, &mut Trail) -> Result<()>,
) -> Result<Fraction> {
    let outer = trail(coins).enter();
    let start = trail(coins).cursor();
    let mut visit_all = || {
        for path in 1u64.. {
            let value = run_path(coins, &run, start)?;
            if let Some(same) = same
                && (path <= 16 || path.is_power_of_two())
            {
                confirm(coins, &run, start, value.as_ref(), same)?;
            }
            if let Some(value) = value {
                visit(value, trail(coins))?;
            }
            if !trail(coins).advance(start) {
                break;
            }
        }
        Ok(())
    };
    let visited = visit_all();
    let trail = trail(coins);
    let cost = trail.leave(outer);
    visited.map(|()| cost).map_err(|error| trail.fail(error))
}

/// Runs one path, which must use all the choices that the trail holds for it.
#[inline]
fn run_path<T>(
    coins: &mut Coins,
    run: &impl Fn(&mut Coins) -> Result<T>,
    start: usize,
) -> Result<Option<T>> {
    let result = run(coins);
    let Some(trail) = coins.trail() else { return Err(crate::coins::nondeterministic()) };
    let value = trail.conclude(start, result)?;
    if trail.is_fresh() { Ok(value) } else { Err(trail.nondeterministic()) }
}

/// Runs the path that has just given `value` again.
#[cold]
fn confirm<T>(
    coins: &mut Coins,
    run: &impl Fn(&mut Coins) -> Result<T>,
    start: usize,
    value: Option<&T>,
    same: fn(&T, &T) -> bool,
) -> Result<()> {
    // A path that never ends keeps no summary of its last loop, and would solve it again.
    let Some(value) = value else { return Ok(()) };
    let end = trail(coins).cursor();
    trail(coins).rewind(start);
    let prepaid = trail(coins).set_prepaid(true);
    let again = run_path(coins, run, start)?;
    let trail = trail(coins);
    trail.set_prepaid(prepaid);
    let agrees = trail.cursor() == end && again.is_some_and(|again| same(value, &again));
    if agrees { Ok(()) } else { Err(trail.nondeterministic()) }
}
