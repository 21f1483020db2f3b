//! A stream of coins as a `rand_core` generator.

use rand_core::TryRng;

use super::Coins;
use crate::{Error, Result};

/// Hands out the source's bytes, and makes words of them little-endian, as `rand_core` generators
/// do. For code that wants an infallible generator, see [`with_rng`](crate::random::with_rng).
impl TryRng for Coins {
    type Error = Error;

    fn try_next_u32(&mut self) -> Result<u32> {
        rand_core::utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64> {
        rand_core::utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<()> {
        self.take_bytes(bytes)
    }
}
