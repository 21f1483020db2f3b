//! Continuing a sequence of bits that obeys a linear recurrence, a word at a time.
//!
//! As a power series in t, with its first bit lowest, such a sequence is a quotient of two
//! polynomials over GF(2).

use std::hint::select_unpredictable;

use num_traits::PrimInt;

use crate::field::arch::{Clmul, HIGH, LOW};

pub(super) struct Recurrence {
    /// At least the denominator's degree, and above the numerator's.
    pub order: u32,
    pub denominator: u64,
}

impl Recurrence {
    /// The denominator then fits a word.
    pub const MAX_ORDER: u32 = 63;

    /// The shortest that the low 2 · `order` bits of `first` obey.
    #[inline]
    pub fn of(first: u128, order: u32) -> Self {
        let denominator = match order {
            ..=32 => berlekamp_massey(first as u64, 2 * order),
            _ => berlekamp_massey(first, 2 * order),
        };
        Self { order, denominator }
    }

    /// Adds to `words` the sequence that begins with the low `order` bits of `start`, by long
    /// division from the low end.
    #[inline]
    pub fn add_to<K: Clmul>(&self, k: K, start: u64, words: &mut [u64]) {
        let denominator = k.word(self.denominator);
        // Each of Newton's steps doubles the correct bits of the inverse, from 2 to 64.
        let inverse = (0..5).fold(denominator, |inverse, _| {
            k.mul::<LOW, LOW>(k.mul::<LOW, LOW>(inverse, inverse), denominator)
        });
        let numerator = k.low(k.mul::<LOW, LOW>(k.word(start), denominator));
        let mut rest = k.up(k.word(numerator & ((1 << self.order) - 1)));
        for word in words {
            let bits = k.mul::<HIGH, LOW>(rest, inverse);
            *word ^= k.low(bits);
            rest = k.mul::<LOW, LOW>(bits, denominator);
        }
    }
}

/// The denominator of the shortest recurrence for the low `len` bits of `bits`. The bits are
/// random, so nothing here branches on them.
#[inline]
fn berlekamp_massey<T: PrimInt>(bits: T, len: u32) -> u64 {
    // Each polynomial comes with its errors on the bits that are still to be read.
    let (mut current, mut errors) = (1u64, bits);
    let (mut previous, mut previous_errors) = (2, bits << 1 | T::one());
    // The bits read, less twice the recurrence's length.
    let mut slack = 0i32;
    for _ in 0..len {
        let wrong = errors & T::one() == T::one();
        let grows = wrong & (slack >= 0);
        let mended = select_unpredictable(wrong, current ^ previous, current);
        let mended_errors = select_unpredictable(wrong, errors ^ previous_errors, errors);
        previous = select_unpredictable(grows, current, previous) << 1;
        previous_errors = select_unpredictable(grows, errors, previous_errors);
        slack = select_unpredictable(grows, !slack, slack + 1);
        (current, errors) = (mended, mended_errors >> 1);
    }
    current
}
