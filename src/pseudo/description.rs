//! Objects that explain themselves.

use std::fmt;

use num_bigint::BigUint;

use crate::digits::log2;

/// An object as a tree of its parts. `Display` prints it.
///
/// ```
/// use coinstream::prelude::*;
///
/// let signs = pseudo::hash(4, 1 << 32, pseudo::list(vec![1, -1])?)?;
/// assert_eq!(
///     signs.describe().to_string(),
///     "hash family on 2^32 points, over GF(2^32): 128 seed bits (independently: 4294967296)
/// │ any 4 values are independent
/// └─ list of 2 values: 1 seed bit
///      uniform over the entries
/// "
/// );
/// # Ok::<(), coinstream::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Description {
    name: String,
    seed_bits: f64,
    guarantee: String,
    independent_bits: Option<f64>,
    parts: Vec<Description>,
}

impl Description {
    /// An object with `size` seeds.
    pub fn new(name: impl Into<String>, size: &BigUint, guarantee: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            seed_bits: log2(size),
            guarantee: guarantee.into(),
            independent_bits: None,
            parts: vec![],
        }
    }

    /// Adds a part, of which the object stands in for `copies` independent draws.
    pub fn part(mut self, part: Description, copies: u128) -> Self {
        *self.independent_bits.get_or_insert(0.0) += copies as f64 * part.seed_bits;
        self.parts.push(part);
        self
    }

    /// The base-2 logarithm of the size.
    pub fn seed_bits(&self) -> f64 {
        self.seed_bits
    }

    /// The seed bits of drawing the parts independently instead.
    pub fn independent_bits(&self) -> f64 {
        self.independent_bits.unwrap_or(self.seed_bits)
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, indent: &str) -> fmt::Result {
        let unit = if self.seed_bits == 1.0 { "bit" } else { "bits" };
        write!(f, "{}: {} seed {unit}", self.name, figure(self.seed_bits))?;
        if let Some(bits) = self.independent_bits {
            write!(f, " (independently: {})", figure(bits))?;
        }
        writeln!(
            f,
            "\n{indent}{} {}",
            if self.parts.is_empty() { ' ' } else { '│' },
            self.guarantee
        )?;
        for (index, part) in self.parts.iter().enumerate() {
            let (branch, trunk) =
                if index + 1 < self.parts.len() { ('├', '│') } else { ('└', ' ') };
            write!(f, "{indent}{branch}─ ")?;
            part.write(f, &format!("{indent}{trunk}  "))?;
        }
        Ok(())
    }
}

fn figure(bits: f64) -> String {
    if bits < 1e12 { format!("{}", (bits * 100.0).round() / 100.0) } else { format!("{bits:.1e}") }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, "")
    }
}
