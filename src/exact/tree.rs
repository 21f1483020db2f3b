//! The tree of coins: every tape up to a length, fed to the code that runs in production.

use std::hash::Hash;
use std::ops::ControlFlow;

use bitvec::prelude::*;
use num_bigint::BigUint;
use num_traits::One;

use super::Bounds;
use super::tally::Tally;
use crate::coins::{Allowance, nondeterministic};
use crate::error::ensure;
use crate::pmf::{Fraction, Weight};
use crate::{Coins, Result};

const MAX_DEPTH: usize = 1 << 16;

/// The probabilities that `depth` coins decide.
pub(crate) fn bounds<T: Hash + Eq>(
    depth: usize,
    run: impl Fn(&mut Coins) -> Result<T>,
) -> Result<Bounds<T>> {
    let mut tally = Tally::with_capacity(0);
    let power = |bits: usize| match 1u64.checked_shl(bits as u32) {
        Some(word) => Weight::from(word),
        None => (BigUint::one() << bits).into(),
    };
    check_depth(depth)?;
    let unit = Fraction::new(Weight::ONE, power(depth));
    walk(depth, &mut Allowance::default(), run, |value, tape, allowance| {
        tally.add(value, &power(depth - tape.len()), &unit, allowance)?;
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(Bounds::new(tally.law))
}

fn check_depth(depth: usize) -> Result<()> {
    ensure!(depth <= MAX_DEPTH, Limit, "a depth of {depth} coins is past the limit of {MAX_DEPTH}");
    Ok(())
}

/// Shows `visit` each value with the tape of at most `depth` coins that gives it, in the order of
/// the tapes, until it breaks. It returns whether some run would have read more coins.
pub(crate) fn walk<T>(
    depth: usize,
    allowance: &mut Allowance,
    run: impl Fn(&mut Coins) -> Result<T>,
    mut visit: impl FnMut(T, &BitSlice<u8, Msb0>, &mut Allowance) -> Result<ControlFlow<()>>,
) -> Result<bool> {
    check_depth(depth)?;
    let mut coins = Coins::blank();
    // The next leaf's first `fixed` coins, followed by zeros. A run reads as many as it needs.
    let (mut tape, mut fixed) = (vec![0u8; depth.div_ceil(8)], 0);
    let mut goes_deeper = false;
    loop {
        coins.load(&tape, depth);
        let result = run(&mut coins);
        let used = coins.used() as usize;
        allowance.limits = coins.limits();
        allowance.spend_path(used as u64 / 2)?;
        if !(fixed..=depth).contains(&used) {
            return Err(nondeterministic());
        }
        match result {
            _ if coins.ran_dry() => goes_deeper = true,
            _ if coins.stalled() => {}
            result => {
                if visit(result?, &tape.view_bits()[..used], allowance)?.is_break() {
                    return Ok(goes_deeper);
                }
            }
        }
        // Add 1 to the coins that were used.
        let mask = |position: usize| 0x80 >> (position % 8);
        let carry_stops = |&position: &usize| {
            tape[position / 8] ^= mask(position);
            tape[position / 8] & mask(position) != 0
        };
        match (0..used).rev().find(carry_stops) {
            Some(position) => fixed = position + 1,
            None => return Ok(goes_deeper),
        }
    }
}
