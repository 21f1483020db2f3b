//! The Cayley graph of a small-bias set, after Alon, Goldreich, Håstad and Peralta.

use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;
use num_rational::BigRational;

use super::{Degree, Graph, Lambda, check_vertex};
use crate::digits::{bits_at, from_words, word_at};
use crate::error::ensure;
use crate::field::arch::{Kernel, with_kernel};
use crate::field::binary::WordModulus;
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
/// y, highest first, this has its first 64 flips and that next y, at the top of its word.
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

    fn stride(&self, (kernel, modulus): (Kernel, WordModulus), x: u64) -> Stride {
        let width = self.width as usize;
        // Row i of the first square gives flip i, and row k of the second gives bit k of the next
        // y.
        let [mut flips, mut next] = with_kernel!(kernel, |k| {
            let (mut flips, mut next, mut power) = ([1; 64], [0; 64], x);
            for known in [1, 2, 4, 8, 16, 32] {
                for row in 0..known {
                    flips[known + row] = modulus.mul(k, flips[row], power);
                }
                power = modulus.mul(k, power, power);
            }
            for (bit, row) in next[..width].iter_mut().enumerate() {
                *row = modulus.mul(k, power, 1 << bit);
            }
            [flips, next]
        });
        [&mut flips, &mut next].into_iter().for_each(|rows| transpose(rows, width));
        (0..width).rev().map(|bit| [flips[bit], next[bit] << (64 - width)]).collect()
    }

    fn flip_by_strides(&self, field: (Kernel, WordModulus), label: &BigUint, words: &mut [u64]) {
        let spare = 64 - self.width;
        let (x, mut y) =
            (word_at(label, 0) << spare >> spare, word_at(label, self.width.into()) << spare);
        let fresh;
        let stride = match self.strides.get(x as usize) {
            Some(kept) => kept.get_or_init(|| self.stride(field, x)),
            None => {
                fresh = self.stride(field, x);
                &fresh
            }
        };
        for word in words {
            let mut next = 0;
            for [flips, onward] in stride {
                let chosen = (y as i64 >> 63) as u64;
                (*word, next, y) = (*word ^ flips & chosen, next ^ onward & chosen, y << 1);
            }
            y = next;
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

/// Transposes a square of bits that has only `width` columns, by swapping the off-diagonal blocks
/// at each size. The rows from `width` on are left arbitrary.
#[inline]
fn transpose(rows: &mut [u64; 64], width: usize) {
    for size in [32, 16, 8, 4, 2, 1] {
        let low_columns = u64::MAX / ((1 << size) + 1);
        for block in rows[..width.next_multiple_of(2 * size)].chunks_exact_mut(2 * size) {
            let (upper, lower) = block.split_at_mut(size);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let difference = (*upper >> size ^ *lower) & low_columns;
                (*upper, *lower) = (*upper ^ difference << size, *lower ^ difference);
            }
        }
    }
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
        match self.field.binary_word() {
            Some(field) => self.flip_by_strides(field, label, &mut words),
            None => self.flip_by_definition(label, &mut words),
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
