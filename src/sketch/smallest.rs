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

    #[inline]
    pub fn extend(&mut self, values: impl IntoIterator<Item = u64>) {
        for value in values {
            if value <= self.threshold {
                self.admit(value);
            }
        }
    }

    #[inline(never)]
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
        self.extend(other.heap.iter().copied());
    }

    pub fn encode(&self, out: &mut Encoder) {
        out.set(self.heap.iter().copied());
    }

    pub fn decode(&mut self, input: &mut Decoder<'_>, items: u64, greatest: u64) -> Result<()> {
        input.set(self.capacity.min(items), greatest).map(|values| self.extend(values))
    }
}
