//! Numbers, lists, the geometric object and products.

use std::marker::PhantomData;
use std::sync::Arc;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::{Description, Pseudorandom, check_seed, check_size};
use crate::Result;
use crate::digits::{Brief, seed_space, split, word_at};
use crate::error::ensure;

/// The numbers below `n`, which is at least 1. Each seed is its own value.
pub fn nat(n: u64) -> Result<Nat> {
    Nat::new(n.into())
}

/// The numbers below 2^`count`, for a count of at most 64.
pub fn bits(count: u32) -> Result<Nat> {
    ensure!(count <= 64, InvalidParameter, "a word has 64 bits, not {count}; use `big_nat`");
    Nat::new((1u128 << count).into())
}

/// The numbers below `n`, of any size.
pub fn big_nat(n: impl Into<BigUint>) -> Result<Nat<BigUint>> {
    Nat::new(n.into())
}

/// The object of [`nat`], [`bits`] and [`big_nat`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Nat<T = u64> {
    size: BigUint,
    /// The greatest seed that fits a word.
    last_word: u64,
    item: PhantomData<T>,
}

impl<T> Nat<T> {
    pub(super) fn new(size: BigUint) -> Result<Self> {
        check_size(&size)?;
        Ok(Self { last_word: (&size - 1u8).to_u64().unwrap_or(u64::MAX), size, item: PhantomData })
    }

    fn description(&self) -> Description {
        Description::new(format!("number below {}", Brief(&self.size)), &self.size, "uniform")
    }
}

impl Pseudorandom for Nat {
    type Item = u64;

    fn size(&self) -> BigUint {
        self.size.clone()
    }

    fn select(&self, seed: &BigUint) -> Result<u64> {
        check_seed(seed, &self.size).map(|()| word_at(seed, 0))
    }

    #[inline]
    fn select_word(&self, seed: u64) -> Result<u64> {
        if seed <= self.last_word { Ok(seed) } else { self.select(&seed.into()) }
    }

    fn select_words(&self, seeds: Vec<u64>) -> Result<Vec<u64>> {
        if self.last_word < u64::MAX {
            self.select_word(seeds.iter().copied().max().unwrap_or(0))?;
        }
        Ok(seeds)
    }

    fn describe(&self) -> Description {
        self.description()
    }
}

impl Pseudorandom for Nat<BigUint> {
    type Item = BigUint;

    fn size(&self) -> BigUint {
        self.size.clone()
    }

    fn select(&self, seed: &BigUint) -> Result<BigUint> {
        check_seed(seed, &self.size).map(|()| seed.clone())
    }

    fn describe(&self) -> Description {
        self.description()
    }
}

/// The entries of a list, which must not be empty. A seed is an index.
pub fn list<T: Clone>(values: Vec<T>) -> Result<List<T>> {
    Ok(List { indices: nat(values.len() as u64)?, values: values.into() })
}

/// The object of [`list`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct List<T> {
    pub(super) values: Arc<[T]>,
    indices: Nat,
}

impl<T: Clone> Pseudorandom for List<T> {
    type Item = T;

    fn size(&self) -> BigUint {
        self.indices.size()
    }

    fn select(&self, seed: &BigUint) -> Result<T> {
        self.select_word(self.indices.select(seed)?)
    }

    #[inline]
    fn select_word(&self, seed: u64) -> Result<T> {
        Ok(self.values[self.indices.select_word(seed)? as usize].clone())
    }

    fn describe(&self) -> Description {
        Description::new(
            format!("list of {} values", self.values.len()),
            &self.size(),
            "uniform over the entries",
        )
    }
}

/// The number of trailing zeros of an `n`-bit seed, and `n` for the seed 0. It is at least j with
/// probability 2^−j, for each j up to `n`.
pub fn geometric(n: u32) -> Result<Geometric> {
    Ok(Geometric { bits: n, size: seed_space(&2u8.into(), n.into())? })
}

/// The object of [`geometric`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Geometric {
    pub(super) bits: u32,
    size: BigUint,
}

impl Pseudorandom for Geometric {
    type Item = u32;

    fn size(&self) -> BigUint {
        self.size.clone()
    }

    fn select(&self, seed: &BigUint) -> Result<u32> {
        check_seed(seed, &self.size)
            .map(|()| seed.trailing_zeros().map_or(self.bits, |zeros| zeros as u32))
    }

    #[inline]
    fn select_word(&self, seed: u64) -> Result<u32> {
        if seed != 0 && seed.ilog2() < self.bits {
            Ok(seed.trailing_zeros())
        } else {
            self.select(&seed.into())
        }
    }

    fn describe(&self) -> Description {
        Description::new(
            format!("geometric up to {}", self.bits),
            &self.size,
            "at least j with probability 2^-j",
        )
    }
}

/// The object of [`Pseudorandom::product`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Product<P, Q> {
    pub(super) parts: (P, Q),
    first_size: BigUint,
    size: BigUint,
}

impl<P: Pseudorandom, Q: Pseudorandom> Product<P, Q> {
    pub(super) fn new(first: P, second: Q) -> Self {
        let first_size = first.size();
        Self { size: &first_size * second.size(), first_size, parts: (first, second) }
    }
}

impl<P: Pseudorandom, Q: Pseudorandom> Pseudorandom for Product<P, Q> {
    type Item = (P::Item, Q::Item);

    fn size(&self) -> BigUint {
        self.size.clone()
    }

    fn select(&self, seed: &BigUint) -> Result<Self::Item> {
        check_seed(seed, &self.size)?;
        let (high, low) = split(seed, &self.first_size);
        Ok((self.parts.0.select(&low)?, self.parts.1.select(&high)?))
    }

    fn describe(&self) -> Description {
        let product = Description::new("product", &self.size, "the two parts are independent");
        product.part(self.parts.0.describe(), 1).part(self.parts.1.describe(), 1)
    }
}

/// The object of [`Pseudorandom::map`].
#[derive(Clone)]
pub struct Map<P, F> {
    pub(super) object: P,
    pub(super) f: F,
}

impl<U, P: Pseudorandom, F: Fn(P::Item) -> U + Clone> Pseudorandom for Map<P, F> {
    type Item = U;

    fn size(&self) -> BigUint {
        self.object.size()
    }

    fn select(&self, seed: &BigUint) -> Result<U> {
        self.object.select(seed).map(&self.f)
    }

    fn select_word(&self, seed: u64) -> Result<U> {
        self.object.select_word(seed).map(&self.f)
    }

    fn describe(&self) -> Description {
        Description::new("image", &self.size(), "a function of the part")
            .part(self.object.describe(), 1)
    }
}

impl<P: std::fmt::Debug, F> std::fmt::Debug for Map<P, F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Map").field("object", &self.object).finish_non_exhaustive()
    }
}
