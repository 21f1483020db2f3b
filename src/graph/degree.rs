//! Degrees that are too large to write out.

use std::fmt;

use num_bigint::BigUint;

use crate::Result;
use crate::digits::{Brief, digits, exact_log2, log2, power, seed_space, word_at};
use crate::error::{ensure, error};

/// A graph's number of labels, as a power.
#[derive(Clone, Debug)]
pub struct Degree {
    base: BigUint,
    exponent: u64,
}

impl Degree {
    /// So many labels. A walk on a graph of degree 0 is an error.
    pub fn new(labels: impl Into<BigUint>) -> Self {
        Self { base: labels.into(), exponent: 1 }
    }

    /// This degree to the power `exponent`.
    #[must_use]
    pub fn pow(self, exponent: u64) -> Self {
        Self { exponent: self.exponent.saturating_mul(exponent), ..self }
    }

    /// The base-2 logarithm: the seed bits of one step.
    pub fn bits(&self) -> f64 {
        if self.exponent == 0 { 0.0 } else { log2(&self.base) * self.exponent as f64 }
    }

    /// The number itself. It may have 2^28 bits if it is a power of two, and otherwise 2^22.
    pub fn to_biguint(&self) -> Result<BigUint> {
        ensure!(self.base != BigUint::ZERO, InvalidParameter, "a graph needs at least one label");
        seed_space(&self.base, self.exponent)
    }

    pub(super) fn to_word(&self) -> Result<u64> {
        let word = (self.bits() < 63.0).then(|| self.to_biguint()).transpose()?;
        word.map(|word| word_at(&word, 0))
            .ok_or_else(|| error!(Limit, "the degree {self} must be below 2^63 here"))
    }

    pub(super) fn check(&self, label: &BigUint) -> Result<()> {
        let fits = match exact_log2(&self.base) {
            Some(bits) => label.bits() <= bits.saturating_mul(self.exponent),
            None => {
                (label.bits() as f64) < self.bits() - 1.0
                    || *label < power(&self.base, self.exponent)
            }
        };
        ensure!(
            fits,
            InvalidParameter,
            "the label {} is out of range for the degree {self}",
            Brief(label)
        );
        Ok(())
    }
}

/// The `count` digits of `label` in base `radix`, lowest first.
pub(super) fn label_digits(
    label: &BigUint,
    radix: u64,
    count: u64,
) -> Box<dyn Iterator<Item = u64> + '_> {
    if radix.is_power_of_two() {
        let bits = u64::from(radix.ilog2());
        return Box::new((0..count).map(move |place| word_at(label, place * bits) & (radix - 1)));
    }
    Box::new(
        digits(label, &radix.into(), count as usize).into_iter().map(|digit| word_at(&digit, 0)),
    )
}

impl fmt::Display for Degree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.exponent {
            1 => Brief(&self.base).fmt(f),
            exponent if self.base.bits() <= 16 => write!(f, "{}^{exponent}", self.base),
            exponent => write!(f, "({})^{exponent}", Brief(&self.base)),
        }
    }
}
