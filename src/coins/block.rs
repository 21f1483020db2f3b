//! A run of coins, packed into bytes.

use bitvec::prelude::*;

/// Coins as a slice: the first is the top bit of its byte.
pub(super) type Bits = BitSlice<u8, Msb0>;

/// The coins that one visit to a source yields.
#[derive(Default)]
pub(super) struct Block {
    pub bytes: Vec<u8>,
    /// The number of coins. The last byte may be partly used.
    pub len: usize,
}

impl Block {
    /// Packs `bits`, with zeros after the last.
    pub fn pack(bits: &Bits) -> Self {
        let mut bytes = vec![0; bits.len().div_ceil(8)];
        bytes.view_bits_mut()[..bits.len()].copy_from_bitslice(bits);
        Self { bytes, len: bits.len() }
    }

    pub fn bits(&self) -> &Bits {
        &self.bytes.view_bits()[..self.len]
    }

    /// The 64 coins from `position` on. Those past the end are arbitrary.
    #[inline]
    pub fn word_at(&self, position: usize) -> u64 {
        let rest = &self.bytes[position / 8..];
        let [head @ .., last]: [u8; 9] =
            rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
        let shift = position % 8;
        u64::from_be_bytes(head) << shift | u64::from(last) >> (8 - shift)
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; 9] {
    let mut bytes = [0; 9];
    bytes[..rest.len()].copy_from_slice(rest);
    bytes
}
