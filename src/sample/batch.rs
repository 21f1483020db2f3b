//! Many small uniform numbers from one roll.
//!
//! A roll wastes up to 2 coins, whatever its size. So consecutive radices are multiplied while the
//! product stays at most 2^60, one number is rolled below that product, and its mixed-radix
//! digits, most significant first, are the results.

use super::dice::roll_word;
use crate::{Coins, Result};

/// Three bits short of the window, which then nearly always decides the roll.
const MAX_PRODUCT: u64 = 1 << 60;

/// The digits of one roll.
pub(super) struct Batch {
    /// The roll divided by the product, as a 64-bit fraction rounded up. Multiplying by a radix
    /// carries the next digit out, which is much faster than dividing for it.
    fraction: u64,
}

impl Batch {
    /// How many of `radices` the next batch covers, and their product. Each is 1 to 2^63, and
    /// one above 2^60 is a batch by itself.
    #[inline]
    pub fn extent(radices: impl Iterator<Item = u64>) -> (usize, u64) {
        let (mut count, mut product) = (0, 1u64);
        for radix in radices {
            match product.checked_mul(radix) {
                Some(larger) if larger <= MAX_PRODUCT || count == 0 => {
                    (count, product) = (count + 1, larger)
                }
                _ => break,
            }
        }
        (count, product)
    }

    #[inline(always)]
    pub fn roll(coins: &mut Coins, product: u64) -> Result<Self> {
        let scaled = u128::from(roll_word(coins, product)?) << 64 | u128::from(product - 1);
        Ok(Self { fraction: (scaled / u128::from(product)) as u64 })
    }

    #[inline]
    pub fn digit(&mut self, radix: u64) -> u64 {
        let product = u128::from(self.fraction) * u128::from(radix);
        self.fraction = product as u64;
        (product >> 64) as u64
    }
}

/// The first `steps` swaps of a Fisher–Yates shuffle of `len` items, at most 2^63: each place in
/// turn, with a uniform place from there to the end.
#[inline]
pub(super) fn fisher_yates(
    coins: &mut Coins,
    len: u64,
    steps: u64,
    mut swap: impl FnMut(u64, u64),
) -> Result<()> {
    // Drawing ahead keeps the coins' mispredicted branches from stalling the swaps' cache misses.
    let (mut others, mut done) = ([0; 128], 0);
    while done < steps {
        let mut drawn = 0;
        while drawn < others.len() / 2 && done + (drawn as u64) < steps {
            let first = done + drawn as u64;
            let (count, product) = Batch::extent((first..steps).map(|place| len - place));
            let mut batch = Batch::roll(coins, product)?;
            for (other, place) in others[drawn..][..count].iter_mut().zip(first..) {
                *other = place + batch.digit(len - place);
            }
            drawn += count;
        }
        others[..drawn].iter().zip(done..).for_each(|(&other, place)| swap(place, other));
        done += drawn as u64;
    }
    Ok(())
}
