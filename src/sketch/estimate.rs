//! What a sketch answers.

use std::ops::RangeInclusive;

use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

/// An estimate, with the interval that its plan puts around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Estimate {
    pub(super) value: BigRational,
    pub(super) epsilon: BigRational,
}

impl Estimate {
    /// The nearest float.
    pub fn value(&self) -> f64 {
        float(&self.value)
    }

    /// The estimate without rounding.
    pub fn to_rational(&self) -> BigRational {
        self.value.clone()
    }

    /// From value / (1 + ε) to value / (1 − ε), rounded outward. The true value lies here unless
    /// the sketch has failed, which has probability at most δ if its
    /// [`Guarantee`](super::Guarantee) is proved.
    pub fn interval(&self) -> RangeInclusive<f64> {
        let one = BigRational::one();
        let [low, high] = [&one + &self.epsilon, &one - &self.epsilon]
            .map(|factor| float(&(&self.value / factor)));
        if high == 0.0 { 0.0..=0.0 } else { low.next_down()..=high.next_up() }
    }
}

/// The value, as a float is printed.
impl std::fmt::Display for Estimate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.value().fmt(f)
    }
}

fn float(value: &BigRational) -> f64 {
    value.to_f64().unwrap_or(f64::INFINITY)
}
