//! The k smallest distinct values of a stream.

use std::collections::BinaryHeap;

use foldhash::HashSet;

use super::codec::{Decoder, Encoder};
use crate::Result;

#[derive(Clone)]
pub(super) struct Smallest {
    capacity: u64,
    heap: BinaryHeap<u64>,
    members: HashSet<u64>,
    /// Nothing above this can get in.
    threshold: u64,
}

impl Smallest {
    /// A heap's word, and a hash table that may be three quarters empty.
    pub const BYTES_PER_VALUE: u64 = 48;

    pub fn new(capacity: u64) -> Self {
        Self { capacity, heap: BinaryHeap::new(), members: HashSet::default(), threshold: u64::MAX }
    }

    pub fn extend(&mut self, mut values: &[u64]) {
        while let Some(index) = first_at_most(values, self.threshold) {
            self.admit(values[index]);
            values = &values[index + 1..];
        }
    }

    fn admit(&mut self, value: u64) {
        if !self.members.insert(value) {
            return;
        }
        if self.len() < self.capacity {
            self.heap.push(value);
        } else if let Some(mut greatest) = self.heap.peek_mut() {
            self.members.remove(&std::mem::replace(&mut *greatest, value));
        }
        self.threshold = self.kth().unwrap_or(u64::MAX);
    }

    pub fn len(&self) -> u64 {
        self.heap.len() as u64
    }

    /// The k-th smallest value, if there have been that many.
    pub fn kth(&self) -> Option<u64> {
        self.heap.peek().copied().filter(|_| self.len() == self.capacity)
    }

    pub fn merge(&mut self, other: &Self) {
        self.extend(other.heap.as_slice());
    }

    pub fn encode(&self, out: &mut Encoder) {
        out.set(self.heap.iter().copied());
    }

    pub fn decode(&mut self, input: &mut Decoder<'_>, items: u64, greatest: u64) -> Result<()> {
        input.set(self.capacity.min(items), greatest).map(|values| self.extend(&values))
    }
}

/// Nearly every value of a long stream is too large, so this branches once for four of them.
fn first_at_most(values: &[u64], threshold: u64) -> Option<usize> {
    let fours = values.as_chunks().0.iter();
    let skipped = 4 * fours.take_while(|&&[a, b, c, d]| a.min(b).min(c.min(d)) > threshold).count();
    values[skipped..].iter().position(|&value| value <= threshold).map(|index| skipped + index)
}
