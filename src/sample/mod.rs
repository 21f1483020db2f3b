//! Exact samplers.
//!
//! None has any bias, and each states its cost in coins. Which value the coins give is part of
//! the interface: it is the same on every platform and in every later release.
//!
//! A sampler with a bad parameter is a program that fails when it is run or enumerated, so it
//! composes inside `bind` without `?`.

mod batch;
mod bernoulli;
mod choose;
mod counts;
mod dice;
mod geometric;
mod log_concave;
mod noise;
mod shuffle;
mod uniform;
mod weighted;

pub(crate) use self::bernoulli::decide;
pub use self::bernoulli::{Bernoulli, bernoulli, bernoulli_f64};
pub use self::choose::{
    Reservoir, choose, choose_indices, choose_many, weighted_without_replacement,
};
pub use self::counts::{Count, binomial, hypergeometric, poisson};
pub(crate) use self::dice::roll_big;
pub use self::geometric::geometric;
pub use self::noise::{bernoulli_exp, discrete_gaussian, discrete_laplace};
pub use self::shuffle::{Shuffle, shuffle, shuffle_in_place};
pub use self::uniform::{Integer, Uniform, uniform, unit_f64};
pub use self::weighted::{Weighted, from_pmf, weighted, weighted_rational};

use crate::random::from_fn;
use crate::{Coins, Random, Result};

/// The program that runs `draw` on its checked parameters, or fails as the check did.
fn checked<C: Clone, T>(
    parameters: Result<C>,
    draw: impl Fn(&C, &mut Coins) -> Result<T> + Clone,
) -> impl Random<Output = T> + Clone {
    from_fn(move |coins| draw(parameters.as_ref().map_err(Clone::clone)?, coins))
}

/// Stops the exact engine at a sampler that it could never finish.
fn only_bounded(coins: &mut Coins, sampler: &str) -> Result<()> {
    coins.refuse_enumeration(|| format!("{sampler} has infinitely many paths; use `bounds`"))
}
