//! Distinct elements by the k minimum values.

use std::borrow::Cow;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::codec::{Decoder, Encoder};
use super::plan::{Cost, Recipe};
use super::smallest::Smallest;
use super::tuning::Tuning;
use super::{BATCH, Method, Plan, sealed};
use crate::Result;
use crate::pmf::upper_median;
use crate::pseudo::{HashFamily, HashFunction, Nat, Pseudorandom, Walk, bits, hash};

/// The number of distinct keys, from the k smallest values of a pairwise independent hash.
///
/// A row with fewer than k values reports their number. Otherwise it reads the k-th as the fraction
/// (v + 1) / 2^64, and reports k divided by that. The answer is the median over the rows, whose
/// seeds are the vertices of an expander walk. Merging is set union.
// Rounding to 64 bits costs nothing in Chebyshev's bound: the fraction is rounded up, which cannot
// make a row too high, and lowers an expected count by under 1, which a strict inequality pays for.
#[derive(Clone)]
pub struct Kmv {
    rows: Vec<(HashFunction<Nat>, Smallest)>,
    /// Keys that wait for a batch to fill.
    pending: Vec<u64>,
}

impl Kmv {
    /// The plan with the fewest values that is proved to meet ε and δ.
    pub fn plan(epsilon: BigRational, delta: BigRational) -> Result<Plan<Self>> {
        Plan::new(Method::Kmv, epsilon, delta, &[])
    }

    fn flush(&mut self) {
        for (function, smallest) in &mut self.rows {
            // Every word is in the domain.
            smallest.extend(&function.at_many(&self.pending).unwrap_or_default());
        }
        self.pending.clear();
    }

    fn flushed(&self) -> Cow<'_, Self> {
        let mut state = Cow::Borrowed(self);
        if !self.pending.is_empty() {
            state.to_mut().flush();
        }
        state
    }
}

impl sealed::Algorithm for Kmv {
    type Layout = (Walk<HashFamily<Nat>>, u64);

    fn lay_out(recipe: &Recipe) -> Result<(Self::Layout, Cost)> {
        let [] = recipe.expect(&[Method::Kmv])?;
        let tuning = Tuning::search(recipe, 128)?;
        let rows = tuning.walk(hash(2, 1 << 64, bits(64)?)?)?;
        let cost = Cost::of(tuning.rows, tuning.row_counters, Smallest::BYTES_PER_VALUE)
            .seeded_by(1, &rows);
        Ok(((rows, tuning.row_counters), cost))
    }

    fn start((rows, k): &Self::Layout, seeds: &[BigUint]) -> Result<Self> {
        let rows = rows
            .select(&seeds[0])?
            .iter()
            .map(|function| Ok((function?, Smallest::new(*k))))
            .collect::<Result<_>>()?;
        Ok(Self { rows, pending: Vec::new() })
    }

    fn value(&self, _: u64) -> Result<BigRational> {
        let row = |(_, smallest): &(_, Smallest)| match smallest.kth() {
            Some(kth) => {
                BigRational::new(BigInt::from(smallest.len()) << 64, BigInt::from(kth) + 1)
            }
            None => BigRational::from_integer(smallest.len().into()),
        };
        upper_median(self.flushed().rows.iter().map(row).collect())
    }

    fn encode(&self, out: &mut Encoder) {
        self.flushed().rows.iter().for_each(|(_, smallest)| smallest.encode(out));
    }

    fn decode(&mut self, input: &mut Decoder<'_>, items: u64) -> Result<()> {
        self.rows.iter_mut().try_for_each(|(_, smallest)| smallest.decode(input, items, u64::MAX))
    }
}

impl sealed::Mergeable for Kmv {
    #[inline]
    fn insert(&mut self, keys: &[u64]) -> Result<()> {
        self.pending.extend(keys.iter().copied());
        if self.pending.len() >= BATCH {
            self.flush();
        }
        Ok(())
    }

    fn merge(&mut self, other: &Self) -> Result<()> {
        self.rows
            .iter_mut()
            .zip(&other.rows)
            .for_each(|((_, ours), (_, theirs))| ours.merge(theirs));
        self.insert(&other.pending)
    }
}
