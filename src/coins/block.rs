//! A run of coins, packed into bytes.

use bitvec::prelude::*;

/// Coins as a slice: the first is the top bit of its byte.
pub(super) type Bits = BitSlice<u8, Msb0>;

/// Appends `more`, as plain bytes if both are whole bytes. `bitvec` takes several times as long.
pub(super) fn extend(coins: &mut BitVec<u8, Msb0>, more: &Bits) {
    match more.domain().region() {
        Some((None, bytes, None)) if coins.len().is_multiple_of(8) => {
            let mut all = std::mem::take(coins).into_vec();
            all.extend_from_slice(bytes);
            *coins = BitVec::from_vec(all);
        }
        _ => coins.extend_from_bitslice(more),
    }
}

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
    pub fn word_at(&self, position: usize) -> u64 {
        let mut bytes = [0; 9];
        bytes.iter_mut().zip(&self.bytes[position / 8..]).for_each(|(byte, coins)| *byte = *coins);
        word_in(&bytes, position)
    }
}

/// The 64 coins from `position` on, of the nine bytes that hold them.
#[inline(always)]
pub(super) fn word_in(&[ref head @ .., last]: &[u8; 9], position: usize) -> u64 {
    let shift = position % 8;
    u64::from_be_bytes(*head) << shift | u64::from(last) << shift >> 8
}
