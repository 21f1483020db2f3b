//! Growing tables, kept within the limits.

use std::hash::{Hash, Hasher};

use crate::Result;
use crate::coins::Allowance;
use crate::pmf::{Fraction, Pmf, Weight};

/// What a table spends on an entry besides the value: hash, slot, weight and allocator overhead.
const ENTRY_BYTES: u64 = 64;

/// Estimates a table's memory from a sample of its entries. What a value owns on the heap cannot
/// be asked, but hashing it shows.
#[derive(Default)]
pub(super) struct Census {
    sampled: u64,
    sampled_bytes: u64,
    bytes: u64,
}

impl Census {
    /// Counts `newest`, which has made the table `len` long and brings `extra` bytes along.
    #[inline]
    pub fn count<T: Hash>(
        &mut self,
        newest: &T,
        len: usize,
        extra: u64,
        allowance: &mut Allowance,
    ) -> Result<()> {
        allowance.check_states(len)?;
        if len % 32 != 1 {
            return Ok(());
        }
        let mut hashed = ByteCount(0);
        newest.hash(&mut hashed);
        self.sampled += 1;
        self.sampled_bytes += size_of::<T>() as u64 + hashed.0 + ENTRY_BYTES;
        self.bytes = (self.sampled_bytes / self.sampled + extra).saturating_mul(len as u64);
        allowance.spend_work(hashed.0 / 8)?;
        allowance.check_memory(self.bytes)
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }
}

struct ByteCount(u64);

impl Hasher for ByteCount {
    fn write(&mut self, bytes: &[u8]) {
        self.0 += bytes.len() as u64;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// A law that is being added up.
pub(super) struct Tally<T> {
    pub law: Pmf<T>,
    census: Census,
}

impl<T: Hash + Eq> Tally<T> {
    pub fn with_capacity(outcomes: usize) -> Self {
        Self { law: Pmf::with_capacity(outcomes), census: Census::default() }
    }

    /// Adds `weight * chance` to the probability of `value`.
    #[inline]
    pub fn add(
        &mut self,
        value: T,
        weight: &Weight,
        chance: &Fraction,
        allowance: &mut Allowance,
    ) -> Result<()> {
        let len = self.law.len();
        let rescaled = self.law.add(value, weight, chance);
        let words = weight.words() + self.law.denom().words();
        if self.law.len() > len
            && let Some(newest) = self.law.newest()
        {
            self.census.count(newest, len + 1, 8 * (words - 2), allowance)?;
        }
        allowance.spend_work(words / 4 * if rescaled { 2 * len as u64 + 1 } else { 1 })
    }
}
