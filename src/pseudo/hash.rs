//! k-wise independent hash families: random polynomials over a finite field.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::prime_power::prime_power;
use super::{Description, Pseudorandom, check_seed};
use crate::digits::{Brief, digits, seed_space, split};
use crate::error::ensure;
use crate::field::{Element, Field, Irreducibles};
use crate::random::from_fn;
use crate::{Random, Result};

const MAX_K: usize = 1 << 20;

/// Functions on `0..domain` whose values at any `k` points are independent, each with the law of
/// `range`. The size of the range must be a prime power p^j, and `k` at most 2^20.
///
/// The field is the smallest GF(p^e) with e ≥ j that holds the domain, with its smallest modulus.
/// The digits of the seed are the `k` coefficients of a polynomial, the constant term lowest. Its
/// value at x, modulo the size of the range, is the range's seed.
pub fn hash<P: Pseudorandom>(k: usize, domain: u128, range: P) -> Result<HashFamily<P>> {
    let field = Field::from_irreducible(moduli(domain, &range)?.smallest()?);
    HashFamily::new(field, k, domain, range)
}

/// [`hash`] in a field of your choice, which must hold the domain and the range.
pub fn hash_over<P: Pseudorandom>(
    field: &Field,
    k: usize,
    domain: u128,
    range: P,
) -> Result<HashFamily<P>> {
    let (prime, exponent) = prime_power(&range.size())?;
    ensure!(
        prime == *field.characteristic()
            && exponent <= field.degree()
            && BigUint::from(domain) <= *field.order(),
        Incompatible,
        "{field} does not hold a domain of {domain} points and a range of {prime}^{exponent} values"
    );
    HashFamily::new(field.clone(), k, domain, range)
}

/// The program that draws a family as [`hash`] makes it, but over a uniformly random modulus: the
/// paper's H_P. The guarantee holds for every modulus, and each function keeps its own.
pub fn random_hash<P: Pseudorandom>(
    k: usize,
    domain: u128,
    range: P,
) -> Result<impl Random<Output = HashFamily<P>> + Clone> {
    let search = moduli(domain, &range)?.random();
    Ok(from_fn(move |coins| {
        HashFamily::new(Field::from_irreducible(search.run(coins)?), k, domain, range.clone())
    }))
}

fn moduli(domain: u128, range: &impl Pseudorandom) -> Result<Irreducibles> {
    let (prime, exponent) = prime_power(&range.size())?;
    let orders = std::iter::successors(Some(BigUint::from(1u8)), |order| Some(order * &prime));
    let degree = orders.take_while(|order| *order < domain.into()).count().max(exponent);
    Irreducibles::new(&Field::prime(prime)?, degree)
}

/// The object of [`hash`]. Cloning it is cheap.
pub struct HashFamily<P>(Arc<Family<P>>);

struct Family<P> {
    field: Field,
    k: usize,
    domain: u128,
    range: P,
    range_size: BigUint,
    /// The size of the range, if every element of the field fits a word.
    word_range: Option<u128>,
    size: BigUint,
}

impl<P: Pseudorandom> HashFamily<P> {
    fn new(field: Field, k: usize, domain: u128, range: P) -> Result<Self> {
        ensure!(k <= MAX_K, Limit, "{k}-wise independence is past the limit of {MAX_K}");
        let (size, range_size) = (seed_space(field.order(), k as u64)?, range.size());
        let word_range = range_size.to_u128().filter(|_| (field.order() - 1u8).bits() <= 64);
        Ok(Self(Arc::new(Family { field, k, domain, range, range_size, word_range, size })))
    }
}

impl<P> HashFamily<P> {
    /// The field of the polynomials.
    pub fn field(&self) -> &Field {
        &self.0.field
    }

    /// The number of values that are independent.
    pub fn independence(&self) -> usize {
        self.0.k
    }

    /// The number of points.
    pub fn domain(&self) -> u128 {
        self.0.domain
    }

    /// The object that gives the values.
    pub fn range(&self) -> &P {
        &self.0.range
    }
}

impl<P: Pseudorandom> Pseudorandom for HashFamily<P> {
    type Item = HashFunction<P>;

    fn size(&self) -> BigUint {
        self.0.size.clone()
    }

    fn select(&self, seed: &BigUint) -> Result<HashFunction<P>> {
        check_seed(seed, &self.0.size)?;
        let coefficients =
            digits(seed, self.field().order(), self.0.k).into_iter().map(Element::new).collect();
        Ok(HashFunction { family: self.clone(), coefficients })
    }

    fn describe(&self) -> Description {
        let Family { field, k, domain, range, size, .. } = &*self.0;
        let name = format!("hash family on {} points, over {field}", Brief(&(*domain).into()));
        Description::new(name, size, format!("any {k} values are independent"))
            .part(range.describe(), *domain)
    }
}

/// A function of a [`HashFamily`]. It is `Send` and `Sync` if the range is, and with the feature
/// `serde` it can be stored and loaded.
pub struct HashFunction<P> {
    pub(super) family: HashFamily<P>,
    pub(super) coefficients: Arc<[Element]>,
}

impl<P: Pseudorandom> HashFunction<P> {
    /// The value at `x`. A point outside the domain is an error: it would not be independent.
    #[inline]
    pub fn at(&self, x: u64) -> Result<P::Item> {
        self.at_wide(x.into())
    }

    /// [`HashFunction::at`], for a domain past 2^64.
    #[inline]
    pub fn at_wide(&self, x: u128) -> Result<P::Item> {
        self.check(x)?;
        let Family { field, range, range_size, word_range, .. } = &*self.family.0;
        let value = field.horner(&self.coefficients, &Element::small(x));
        match *word_range {
            Some(size) if size.is_power_of_two() => {
                range.select_word(value.word() & (size - 1) as u64)
            }
            Some(size) => range.select_word(value.word() % size as u64),
            None => range.select(&split(&value.number(), range_size).1),
        }
    }

    /// The values at all of `points`. In a binary field of up to 64 bits it uses vector code.
    pub fn at_many(&self, points: &[u64]) -> Result<Vec<P::Item>> {
        match self.range_seeds(points)? {
            Some(seeds) => self.family.range().select_words(seeds),
            None => points.iter().map(|&x| self.at(x)).collect(),
        }
    }

    /// The range's seed at each of `points`, if the field's elements fit a word.
    pub(crate) fn range_seeds(&self, points: &[u64]) -> Result<Option<Vec<u64>>> {
        let Some(size) = self.family.0.word_range else { return Ok(None) };
        if self.family.domain() >> 64 == 0 {
            points.iter().max().map_or(Ok(()), |&greatest| self.check(greatest.into()))?;
        }
        let mut values = points.to_vec();
        self.family.field().horner_in_place(&self.coefficients, &mut values);
        match u64::try_from(size) {
            Ok(size) if size.is_power_of_two() => {
                values.iter_mut().for_each(|value| *value &= size - 1)
            }
            Ok(size) => values.iter_mut().for_each(|value| *value %= size),
            Err(_) => {}
        }
        Ok(Some(values))
    }

    #[inline]
    fn check(&self, x: u128) -> Result<()> {
        let domain = self.family.domain();
        ensure!(
            x < domain,
            InvalidParameter,
            "the point {x} is outside the hash function's domain 0..{domain}"
        );
        Ok(())
    }
}

impl<P> HashFunction<P> {
    /// The family, which has the field and its modulus.
    pub fn family(&self) -> &HashFamily<P> {
        &self.family
    }

    /// The polynomial's coefficients, lowest degree first. The last may be zero.
    pub fn coefficients(&self) -> &[Element] {
        &self.coefficients
    }
}

impl<P> Clone for HashFamily<P> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<P: PartialEq> PartialEq for HashFamily<P> {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&*self.0, &*other.0);
        (a.k, a.domain, &a.range, &a.field) == (b.k, b.domain, &b.range, &b.field)
    }
}

impl<P: Eq> Eq for HashFamily<P> {}

impl<P> Hash for HashFamily<P> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.field().modulus().hash(state);
    }
}

impl<P> fmt::Debug for HashFamily<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Family { field, k, domain, .. } = &*self.0;
        f.debug_struct("HashFamily")
            .field("k", k)
            .field("domain", domain)
            .field("field", field)
            .finish_non_exhaustive()
    }
}

impl<P> Clone for HashFunction<P> {
    fn clone(&self) -> Self {
        Self { family: self.family.clone(), coefficients: self.coefficients.clone() }
    }
}

impl<P: PartialEq> PartialEq for HashFunction<P> {
    fn eq(&self, other: &Self) -> bool {
        self.coefficients == other.coefficients && self.family == other.family
    }
}

impl<P: Eq> Eq for HashFunction<P> {}

impl<P> Hash for HashFunction<P> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.coefficients.hash(state);
    }
}

impl<P> fmt::Debug for HashFunction<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HashFunction")
            .field("coefficients", &self.coefficients)
            .field("field", self.family.field())
            .finish()
    }
}
