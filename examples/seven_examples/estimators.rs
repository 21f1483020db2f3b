//! The paper's seven estimators of F₂, for a stream `xs` of items below `n`. Each differs from the
//! one before only in where its signs come from.

use coinstream::prelude::*;
use coinstream::pseudo::{HashFamily, HashFunction, List, hash, list, random_hash, walk};

type Signs = HashFunction<List<i64>>;

/// Example 1: independent signs. The mean is F₂, and the variance at most 2·F₂².
pub fn example1(n: u128, xs: &[u64]) -> Result<impl Random<Output = BigRational>> {
    let signs = sign()?.sample().repeat(n as usize);
    Ok(from_fn(move |coins| {
        let h = signs.run(coins)?;
        square(xs, |x| Ok(h[x as usize]))
    }))
}

/// Example 2: four-wise independent signs are enough.
pub fn example2(n: u128, xs: &[u64]) -> Result<impl Random<Output = BigRational>> {
    let h = signs(n)?.sample();
    Ok(from_fn(move |coins| mean(xs, &[h.run(coins)?])))
}

/// Example 3: the same over a random modulus.
pub fn example3(n: u128, xs: &[u64]) -> Result<impl Random<Output = BigRational>> {
    let h = random_hash(4, n, sign()?)?.bind(|family| family.sample());
    Ok(from_fn(move |coins| mean(xs, &[h.run(coins)?])))
}

/// Example 4: the mean of independent runs is within ε with probability 3/4.
pub fn example4(n: u128, xs: &[u64], epsilon: f64) -> Result<impl Random<Output = BigRational>> {
    let h = signs(n)?.sample().repeat(runs(epsilon));
    Ok(from_fn(move |coins| mean(xs, &h.run(coins)?)))
}

/// Example 5: pairwise independent runs are enough.
pub fn example5(n: u128, xs: &[u64], epsilon: f64) -> Result<impl Random<Output = BigRational>> {
    let h = hash(2, runs(epsilon) as u128, signs(n)?)?.sample();
    Ok(from_fn(move |coins| median(xs, [h.run(coins)])))
}

/// Example 6: the median of independent means is within ε with probability 1 − δ.
pub fn example6(
    n: u128,
    xs: &[u64],
    epsilon: f64,
    delta: f64,
) -> Result<impl Random<Output = BigRational>> {
    let t = (-8.0 * delta.ln()).ceil() as usize;
    let h = hash(2, runs(epsilon) as u128, signs(n)?)?.sample().repeat(t);
    Ok(from_fn(move |coins| median(xs, h.run(coins)?.into_iter().map(Ok))))
}

/// Example 7: an expander walk is enough. The paper prints 8 for the 32 that its proof needs.
pub fn example7(
    n: u128,
    xs: &[u64],
    epsilon: f64,
    delta: f64,
) -> Result<impl Random<Output = BigRational>> {
    let t = (-32.0 * delta.ln()).ceil() as usize;
    let h = walk(t, ratio(1, 8), hash(2, runs(epsilon) as u128, signs(n)?)?)?.sample();
    Ok(from_fn(move |coins| median(xs, h.run(coins)?.iter())))
}

fn sign() -> Result<List<i64>> {
    list(vec![1, -1])
}

fn signs(n: u128) -> Result<HashFamily<List<i64>>> {
    hash(4, n, sign()?)
}

fn runs(epsilon: f64) -> usize {
    (8.0 / (epsilon * epsilon)).ceil() as usize
}

/// The estimator that all seven share: the square of the sum of the items' signs.
fn square(xs: &[u64], h: impl Fn(u64) -> Result<i64>) -> Result<BigRational> {
    Ok(ratio(xs.iter().map(|&x| h(x)).sum::<Result<_>>()?, 1).pow(2))
}

/// The mean of [`square`] over several sign functions.
pub fn mean(xs: &[u64], hs: &[Signs]) -> Result<BigRational> {
    let total: BigRational = hs.iter().map(|h| square(xs, |x| h.at(x))).sum::<Result<_>>()?;
    Ok(total / ratio(hs.len() as i64, 1))
}

/// The upper median of [`mean`] over rows of sign functions.
fn median(
    xs: &[u64],
    rows: impl IntoIterator<Item = Result<HashFunction<HashFamily<List<i64>>>>>,
) -> Result<BigRational> {
    let row_mean = |row: HashFunction<_>| {
        mean(xs, &row.at_many(&Vec::from_iter(0..row.family().domain() as u64))?)
    };
    let mut means: Vec<_> = rows.into_iter().map(|row| row_mean(row?)).collect::<Result<_>>()?;
    means.sort();
    Ok(means.swap_remove(means.len() / 2))
}
