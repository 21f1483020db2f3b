//! The three loops under the exact engine. Each is solved once, where a path first meets it.

use std::hash::Hash;
use std::ops::ControlFlow;
use std::rc::Rc;

use super::chain::Chain;
use super::enumerate::{explore, trail};
use super::tally::Tally;
use crate::coins::with_stack;
use crate::pmf::Fraction;
use crate::{Coins, Error, Pmf, Result};

/// A bounded loop: carries the law of the state through the items, merging equal states.
pub(crate) fn fold<S: Hash + Eq + Clone + 'static, I: Clone>(
    coins: &mut Coins,
    items: impl Iterator<Item = I>,
    start: &S,
    step: impl Fn(S, I, &mut Coins) -> Result<S>,
) -> Result<S> {
    summarize(coins, start, |coins| {
        let (mut law, mut cost) = (Pmf::pure(start.clone()), Fraction::ZERO);
        let mut reduced_words = 1;
        for (round, item) in items.enumerate() {
            let mut next = Tally::with_capacity(law.len() + law.len() / 8);
            let mut round_cost = Fraction::ZERO;
            for (index, (state, weight)) in law.weights().enumerate() {
                let run = |coins: &mut Coins| step(state.clone(), item.clone(), coins);
                let same = (index == 0 && round < 4).then_some(S::eq as fn(&S, &S) -> bool);
                let mut step_cost = explore(coins, run, same, |state, trail| {
                    let (chance, allowance) = trail.chance_and_allowance();
                    next.add(state, weight, chance, allowance)
                })?;
                if !step_cost.is_zero() {
                    step_cost.numer = &step_cost.numer * weight;
                    round_cost += &step_cost;
                }
            }
            if !round_cost.is_zero() {
                round_cost.denom = &round_cost.denom * law.denom();
                cost += &round_cost;
            }
            law = next.law.divided_by(law.denom());
            if law.is_empty() {
                break;
            }
            // A gcd pays off only now and then: each time the numbers have doubled in length.
            if law.denom().words() >= 2 * reduced_words {
                law.reduce();
                reduced_words = law.denom().words();
            }
        }
        Ok((law, cost))
    })
}

/// An unbounded loop: builds the Markov chain of its states, and solves it.
pub(crate) fn iterate<S, D>(
    coins: &mut Coins,
    start: &S,
    step: impl Fn(S, &mut Coins) -> Result<ControlFlow<D, S>>,
) -> Result<D>
where
    S: Hash + Eq + Clone + 'static,
    D: Hash + Eq + Clone + 'static,
{
    summarize(coins, start, |coins| {
        let (chain, outcomes) = Chain::build(coins, start, step)?;
        let (law, cost) = chain.solve(&mut trail(coins).allowance)?;
        Ok((law.map(|&outcome| outcomes[outcome].clone()), cost))
    })
}

/// Lets the loop that `solve` solves stand in the trail as one weighted choice.
fn summarize<S: Eq + Clone + 'static, T: Clone + 'static>(
    coins: &mut Coins,
    start: &S,
    solve: impl FnOnce(&mut Coins) -> Result<(Pmf<T>, Fraction)>,
) -> Result<T> {
    if trail(coins).is_fresh() {
        let solved = with_stack(|| solve(coins));
        let trail = trail(coins);
        let (law, cost) = solved.map_err(|error| trail.fail(error))?;
        let (outcomes, weights, total) = law.into_parts();
        trail.charge(&cost);
        trail.push_summary(Rc::new((start.clone(), outcomes)), weights, total)?;
    }
    let trail = trail(coins);
    let (summary, taken) = trail.summary()?;
    match summary.downcast_ref::<(S, Vec<T>)>() {
        Some((solved_from, outcomes)) if solved_from == start => Ok(outcomes[taken].clone()),
        _ => Err(trail.nondeterministic()),
    }
}

/// A rejection loop: runs `attempt` until it gives a value. If it never can, that is the error
/// `impossible`, or without one a loop that never ends.
///
/// The values need no `Hash` or `Clone`, because none is kept: a first pass finds the probability
/// of rejection, and the accepted attempts are then rerun as part of the enclosing paths.
pub(crate) fn reject<T>(
    coins: &mut Coins,
    attempt: impl Fn(&mut Coins) -> Result<Option<T>>,
    impossible: Option<fn() -> Error>,
) -> Result<T> {
    if trail(coins).is_fresh() {
        with_stack(|| survey(coins, &attempt, impossible))?;
    }
    let start = trail(coins).begin_attempt()?;
    let prepaid = trail(coins).set_prepaid(true);
    loop {
        let result = attempt(coins);
        let trail = trail(coins);
        if let Some(Some(value)) = trail.conclude_attempt(result)? {
            trail.accept_attempt(start);
            trail.set_prepaid(prepaid);
            return Ok(value);
        }
        if !trail.is_fresh() || !trail.advance(start) {
            return Err(trail.nondeterministic());
        }
    }
}

fn survey<T>(
    coins: &mut Coins,
    attempt: &impl Fn(&mut Coins) -> Result<Option<T>>,
    impossible: Option<fn() -> Error>,
) -> Result<()> {
    let start = trail(coins).cursor();
    let (mut rejected, mut last_accepted) = (Fraction::ZERO, None::<Vec<u64>>);
    let cost = explore(coins, attempt, None, |value, trail| {
        if value.is_some() {
            let path = last_accepted.get_or_insert_default();
            path.clear();
            path.extend(trail.path(start));
        } else {
            rejected += trail.chance();
        }
        Ok(())
    })?;
    let trail = trail(coins);
    let Some(last_accepted) = last_accepted else {
        return Err(match impossible {
            Some(error) => trail.fail(error()),
            None => trail.never_ends(),
        });
    };
    let attempts = rejected.complement().inverse().reduced();
    trail.charge(&(&cost * &attempts));
    trail.push_rejection(last_accepted, &attempts)
}
