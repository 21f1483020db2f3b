//! The Cayley graph of a small-bias set, after Alon, Goldreich, Håstad and Peralta.

use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;
use num_rational::BigRational;

use super::{Degree, Graph, Lambda, check_vertex};
use crate::digits::{bits_at, from_words, word_at};
use crate::error::ensure;
use crate::field::{Element, Field};
use crate::{Result, ratio};

/// The widest field whose every x has its [`Stride`] kept: at most 4 MiB of them.
const MAX_KEPT_WIDTH: u32 = 14;

const MAX_WIDTH: u32 = 2048;

/// An expander on the strings of `bits` bits, with degree 4^width and λ ≤ (bits − 1) / 2^width.
///
/// The label x + 2^width · y is a pair of elements of GF(2^width), with the smallest modulus. It
/// flips bit i of the vertex if x^i and y have an odd number of bits in common.
#[derive(Clone)]
pub struct SmallBias {
    bits: u64,
    width: u32,
    vertices: BigUint,
    degree: Degree,
    field: Field,
    /// By x, each made when it is first used.
    strides: Arc<[OnceLock<Stride>]>,
}

/// The flips are linear in y, and those from bit 64 on are the flips of another y. For each bit of
/// y, this has its first 64 flips and that next y.
type Stride = Box<[[u64; 2]]>;

impl SmallBias {
    /// `bits` is at most 2^28, and `width` is 1 to 2048.
    pub fn new(bits: u64, width: u32) -> Result<Self> {
        ensure!(bits <= 1 << 28, Limit, "a vertex of {bits} bits is past the limit of 2^28");
        ensure!(
            (1..=MAX_WIDTH).contains(&width),
            InvalidParameter,
            "the width must be 1 to {MAX_WIDTH}, not {width}"
        );
        let kept = if width <= MAX_KEPT_WIDTH { 1 << width } else { 0 };
        Ok(Self {
            bits,
            width,
            vertices: BigUint::from(1u8) << bits,
            degree: Degree::new(4u8).pow(width.into()),
            field: Field::new(2u8, width as usize)?,
            strides: (0..kept).map(|_| OnceLock::new()).collect(),
        })
    }

    /// The least width that gives λ ≤ Λ, if one within the limit does.
    pub(super) fn width_for(bits: u64, lambda: &Lambda) -> Result<Option<u32>> {
        let width = lambda.steps(&ratio(1, 2), &ratio(bits.max(2) as i64 - 1, 1))?;
        Ok((width <= MAX_WIDTH.into()).then_some(width.max(1) as u32))
    }

    fn stride(&self, x: u64) -> Stride {
        let x = Element::small(x.into());
        // Rows 0 to 63 give the flips, and row 64 + k gives bit k of the next y.
        let (mut rows, mut power) = ([[0; 64]; 2], Element::ONE);
        for row in &mut rows[0] {
            *row = power.word();
            power = self.field.mul(&power, &x);
        }
        for (bit, row) in rows[1].iter_mut().enumerate().take(self.width as usize) {
            *row = self.field.mul(&power, &Element::small(1 << bit)).word();
        }
        let [flips, next] = rows.map(transposed);
        flips.into_iter().zip(next).take(self.width as usize).map(Into::into).collect()
    }

    fn flip_by_strides(&self, label: &BigUint, words: &mut [u64]) {
        let mask = u64::MAX >> (64 - self.width);
        let (x, mut y) = (word_at(label, 0) & mask, word_at(label, self.width.into()));
        let fresh;
        let stride = match self.strides.get(x as usize) {
            Some(kept) => kept.get_or_init(|| self.stride(x)),
            None => {
                fresh = self.stride(x);
                &fresh
            }
        };
        for word in words {
            let mut sum = [0; 2];
            for (bit, entry) in stride.iter().enumerate() {
                let chosen = (y >> bit & 1).wrapping_neg();
                sum = [sum[0] ^ entry[0] & chosen, sum[1] ^ entry[1] & chosen];
            }
            (*word, y) = (*word ^ sum[0], sum[1]);
        }
    }

    fn flip_by_definition(&self, label: &BigUint, words: &mut [u64]) {
        let (x, y) = (Element::new(bits_at(label, 0, self.width.into())), label >> self.width);
        let mut power = Element::ONE;
        for bit in 0..self.bits as usize {
            words[bit / 64] ^= ((power.number() & &y).count_ones() & 1) << (bit % 64);
            power = self.field.mul(&power, &x);
        }
    }
}

/// Transposes a square of bits, by swapping the off-diagonal blocks at each size.
fn transposed(mut rows: [u64; 64]) -> [u64; 64] {
    for size in [32, 16, 8, 4, 2, 1] {
        let low_columns = u64::MAX / ((1 << size) + 1);
        for block in rows.chunks_exact_mut(2 * size) {
            let (upper, lower) = block.split_at_mut(size);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let difference = (*upper >> size ^ *lower) & low_columns;
                (*upper, *lower) = (*upper ^ difference << size, *lower ^ difference);
            }
        }
    }
    rows
}

impl Graph for SmallBias {
    fn vertices(&self) -> BigUint {
        self.vertices.clone()
    }

    fn degree(&self) -> Degree {
        self.degree.clone()
    }

    fn step(&self, label: &BigUint, vertex: &BigUint) -> Result<BigUint> {
        self.degree.check(label)?;
        check_vertex(vertex, &self.vertices)?;
        let mut words = Vec::with_capacity(self.bits.div_ceil(64) as usize);
        words.extend(vertex.iter_u64_digits());
        words.resize(self.bits.div_ceil(64) as usize, 0);
        if self.width <= 64 {
            self.flip_by_strides(label, &mut words);
        } else {
            self.flip_by_definition(label, &mut words);
        }
        if let Some(top) = words.last_mut() {
            *top &= u64::MAX >> (self.bits.wrapping_neg() % 64);
        }
        Ok(from_words(&words))
    }

    fn lambda(&self) -> Lambda {
        let bound = BigRational::new(
            self.bits.saturating_sub(1).into(),
            num_bigint::BigInt::from(1) << self.width,
        );
        bound.min(ratio(1, 1)).into()
    }

    fn name(&self) -> String {
        format!("small-bias Cayley graph over {}", self.field)
    }
}

impl std::fmt::Debug for SmallBias {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SmallBias").field("bits", &self.bits).field("width", &self.width).finish()
    }
}
