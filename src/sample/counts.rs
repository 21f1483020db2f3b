//! The binomial, hypergeometric and Poisson laws.

use num_rational::BigRational;

use super::log_concave::{Envelope, LogConcave};
use super::{Weighted, only_bounded};
use crate::error::ensure;
use crate::pmf::{Fraction, Weight, non_negative, probability};
use crate::{Coins, Random, Result};

/// The most values that get a table of exact weights.
const MAX_TABLE: u64 = 257;

/// The number of successes in `trials` trials of probability `p`. See [`Count`] for its cost.
pub fn binomial(trials: u64, p: BigRational) -> Count {
    Count::new(
        probability("the probability of `binomial`", &p).map(|p| Law::Binomial { trials, p }),
    )
}

/// The number of marked items among `draws` drawn without replacement from a `population` in
/// which `marked` are marked. See [`Count`] for its cost.
pub fn hypergeometric(population: u64, marked: u64, draws: u64) -> Count {
    let law = || {
        ensure!(
            marked.max(draws) <= population,
            InvalidParameter,
            "cannot mark {marked} and draw {draws} in a population of {population}"
        );
        Ok(Law::Hypergeometric { marked, unmarked: population - marked, draws })
    };
    Count::new(law())
}

/// The Poisson law with the given `mean`, from 0 to 2^62. See [`Count`] for its cost.
pub fn poisson(mean: BigRational) -> Count {
    Count::new(non_negative("the mean of `poisson`", &mean).and_then(|fraction| {
        let small = mean <= BigRational::from_integer((1u64 << 62).into());
        ensure!(small, Limit, "the mean of `poisson` is {mean}, and the limit is 2^62");
        Ok(Law::Poisson { mean: fraction })
    }))
}

/// The program of [`binomial`], [`hypergeometric`] and [`poisson`].
///
/// With up to 257 possible values it is [`weighted`](super::weighted) over them in ascending order:
/// enumerable, and under entropy + 2 coins. With more it is a rejection sampler, for
/// [`bounds`](Random::bounds), whose time and coins grow with the logarithm of the standard
/// deviation σ: as measured, on average at most 8·lg(σ + 1) + 60 coins.
#[derive(Clone, Debug)]
#[must_use]
pub struct Count(Result<Method>);

#[derive(Clone, Debug)]
enum Method {
    Table { least: u64, index: Weighted },
    Rejection(Box<Envelope<Law>>),
}

impl Count {
    fn new(law: Result<Law>) -> Self {
        Self(law.map(|law| match law.support() {
            (least, Some(greatest)) if greatest - least < MAX_TABLE => {
                Method::Table { least, index: Weighted::new(weights(&law, least, greatest)) }
            }
            _ => Method::Rejection(Box::new(Envelope::new(law))),
        }))
    }
}

/// Integers in proportion to the probabilities: the first is the product of the ratios'
/// denominators.
fn weights(law: &Law, least: u64, greatest: u64) -> Vec<Weight> {
    let ratios: Vec<Fraction> = (least..greatest).map(|k| law.ratio(k).reduced()).collect();
    let mut weights =
        vec![ratios.iter().fold(Weight::ONE, |product, ratio| &product * &ratio.denom)];
    for (index, ratio) in ratios.iter().enumerate() {
        weights.push(&(&weights[index] / &ratio.denom) * &ratio.numer);
    }
    weights
}

impl Random for Count {
    type Output = u64;

    fn run(&self, coins: &mut Coins) -> Result<u64> {
        match self.0.as_ref().map_err(Clone::clone)? {
            Method::Table { least, index } => Ok(least + index.run(coins)? as u64),
            Method::Rejection(envelope) => {
                only_bounded(coins, "a count with over 257 possible values")?;
                envelope.draw(coins)
            }
        }
    }
}

#[derive(Clone, Debug)]
enum Law {
    Binomial { trials: u64, p: Fraction },
    Hypergeometric { marked: u64, unmarked: u64, draws: u64 },
    Poisson { mean: Fraction },
}

impl LogConcave for Law {
    fn support(&self) -> (u64, Option<u64>) {
        match *self {
            Self::Binomial { trials, ref p } => {
                (if p.is_one() { trials } else { 0 }, Some(if p.is_zero() { 0 } else { trials }))
            }
            Self::Hypergeometric { marked, unmarked, draws } => {
                (draws.saturating_sub(unmarked), Some(draws.min(marked)))
            }
            Self::Poisson { ref mean } => (0, mean.is_zero().then_some(0)),
        }
    }

    fn mode(&self) -> u64 {
        let plus = |a: u64, b: u8| Weight::from(u128::from(a) + u128::from(b));
        let floor = match *self {
            Self::Binomial { trials, ref p } => &(&plus(trials, 1) * &p.numer) / &p.denom,
            Self::Hypergeometric { marked, unmarked, draws } => {
                &(&plus(draws, 1) * &plus(marked, 1)) / &plus(marked + unmarked, 2)
            }
            Self::Poisson { ref mean } => &mean.numer / &mean.denom,
        };
        floor.word().unwrap_or(u64::MAX)
    }

    fn ratio(&self, k: u64) -> Fraction {
        let over = |a: u64, b: u64| Fraction::new(a.into(), b.into());
        match *self {
            Self::Binomial { trials, ref p } => {
                &over(trials - k, k + 1) * &Fraction::new(p.numer.clone(), &p.denom - &p.numer)
            }
            Self::Hypergeometric { marked, unmarked, draws } => {
                &over(marked - k, k + 1) * &over(draws - k, unmarked - (draws - k) + 1)
            }
            Self::Poisson { ref mean } => mean * &over(1, k + 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::from_fn;
    use crate::{check, ratio};

    #[test]
    fn rejection_has_the_law_of_the_table() {
        let third = Fraction::new(1u64.into(), 3u64.into());
        for law in [
            Law::Binomial { trials: 2, p: third.clone() },
            Law::Binomial { trials: 9, p: third.clone() },
            Law::Binomial { trials: 200, p: third.complement() },
            Law::Hypergeometric { marked: 60, unmarked: 40, draws: 70 },
        ] {
            let table = Count::new(Ok(law.clone())).exact().unwrap();
            let envelope = Envelope::new(law);
            let rejection = from_fn(|coins| envelope.draw(coins));
            assert!(rejection.bounds(18).unwrap().contains(&table));
            check::sampled_law(rejection, &table, check::Trials::new(100_000, ratio(1, 1 << 30)))
                .unwrap();
        }
    }
}
