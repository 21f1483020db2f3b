//! Carry-less multiplication from ordinary multiplication.

use super::Clmul;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

impl Portable {
    /// Kept out of line, so that callers stay small where a faster kernel runs.
    #[inline(never)]
    pub fn run<T>(self, body: impl FnOnce(Self) -> T) -> T {
        body(self)
    }
}

/// Splits each factor into every fifth bit. At most 13 bits then meet in one place of an integer
/// product, and their carries stay in the four places between.
fn product(a: u64, b: u64) -> u128 {
    const EVERY_FIFTH: u128 = 0x2108_4210_8421_0842_1084_2108_4210_8421;
    let part = |word: u64, class: usize| u128::from(word & (EVERY_FIFTH as u64) << class);
    (0..5).fold(0, |bits, class| {
        let sum = (0..5).fold(0, |sum, i| sum ^ (part(a, i) * part(b, (5 + class - i) % 5)));
        bits | sum & EVERY_FIFTH << class
    })
}

impl Clmul for Portable {
    type Pair = u128;

    fn pair(self, bits: u128) -> u128 {
        bits
    }

    fn bits(self, pair: u128) -> u128 {
        pair
    }

    fn xor(self, a: u128, b: u128) -> u128 {
        a ^ b
    }

    fn up(self, pair: u128) -> u128 {
        pair << 64
    }

    fn down(self, pair: u128) -> u128 {
        pair >> 64
    }

    fn mul<const A: bool, const B: bool>(self, a: u128, b: u128) -> u128 {
        let word = |pair: u128, high: bool| if high { pair >> 64 } else { pair } as u64;
        product(word(a, A), word(b, B))
    }
}
