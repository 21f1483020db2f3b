//! Randomized algorithms as consumers of coin flips.

mod cpu;
mod error;
mod files;

mod coins;
mod exact;
mod pmf;

pub mod check;
pub mod random;
pub mod sample;

pub use num_bigint::BigUint;
pub use num_rational::BigRational;
pub use rand_core;

pub use crate::coins::{Coins, Limits, Tape};
pub use crate::error::{Error, ErrorKind, Result};
pub use crate::exact::Bounds;
pub use crate::pmf::{Numeric, Pmf, ratio};
pub use crate::random::Random;

/// What most programs need: `use coinstream::prelude::*`.
pub mod prelude {
    pub use std::ops::ControlFlow;

    pub use crate::random::{Boxed, flip, fold, from_fn, iterate, pure, tick};
    pub use crate::sample::{bernoulli, shuffle, uniform, weighted};
    pub use crate::{BigRational, BigUint, Coins, Pmf, Random, Result, Tape, ratio};
}
