//! Fields against NTL and FLINT, and hashing against xxh3.

use std::cell::RefCell;
use std::hint::black_box;
use std::process::Command;

use coinstream::field::{Element, Field, Irreducibles, Polynomial};
use coinstream::prelude::*;
use itertools::Itertools;
use xxhash_rust::xxh3::xxh3_64;

use crate::harness::{Bench, Side, peer_file, versioned};

const MERSENNE: u64 = (1 << 61) - 1;
const BLOCK: usize = 1024;

fn peer(job: &str, p: u64, numbers: impl IntoIterator<Item = BigUint>) -> Side<'static> {
    std::fs::write(peer_file("numbers"), numbers.into_iter().join("\n")).unwrap();
    Side::external(
        Command::new(peer_file("fields")).args([job, &p.to_string()]).arg(peer_file("numbers")),
    )
}

/// The number whose digits are the coefficients.
fn number(polynomial: &Polynomial) -> BigUint {
    let digits = polynomial.coefficients().iter().rev();
    digits.fold(BigUint::ZERO, |number, digit| number * polynomial.field().order() + digit.number())
}

fn name(p: u64) -> String {
    if p == MERSENNE { "2^61−1".into() } else { p.to_string() }
}

pub fn run(bench: &mut Bench) {
    bench.section = "Fields and hashing";
    for (p, degree, target) in [(2, 64, 30.0), (2, 128, 30.0), (3, 20, 1.0), (MERSENNE, 1, 1.0)] {
        products(bench, p, degree, target);
    }
    for (p, degree, target) in
        [(2, 128, 4.0), (2, 1024, 4.0), (3, 100, 2.0), (65537, 64, 2.0), (MERSENNE, 32, 2.0)]
    {
        searches(bench, p, degree, target);
    }

    let keys = uniform(..).many(BLOCK).run(&mut Coins::seeded(1)).unwrap();
    let function = pseudo::hash(4, 1 << 64, pseudo::bits(64).unwrap())
        .unwrap()
        .sample()
        .run(&mut Coins::seeded(2))
        .unwrap();
    bench.compare("four-wise hashing of 64-bit keys in bulk", 1.0 / 1.2, BLOCK, || {
        // Different functions agree only in having no collision.
        let distinct = |hashes: Vec<u64>| hashes.into_iter().unique().count();
        let theirs =
            || black_box(&keys).iter().map(|key: &u64| xxh3_64(&key.to_le_bytes())).collect();
        [
            Side::ours(|| function.at_many(black_box(&keys)).unwrap(), distinct),
            Side::new(&versioned("xxhash-rust"), theirs, distinct),
        ]
    });
}

fn products(bench: &mut Bench, p: u64, degree: usize, target: f64) {
    let field = Field::new(p, degree).unwrap();
    let numbers =
        uniform(..field.order().clone()).repeat(2 * BLOCK).run(&mut Coins::seeded(1)).unwrap();
    let factors = numbers.iter().map(|number| field.element(number.clone()).unwrap()).collect_vec();
    let products = RefCell::new(vec![Element::ZERO; BLOCK]);
    let multiply = || {
        for (product, [a, b]) in
            products.borrow_mut().iter_mut().zip(black_box(&factors).as_chunks().0)
        {
            *product = field.mul(a, b);
        }
    };
    let sum = |()| products.borrow().iter().map(Element::number).sum::<BigUint>();
    let order = if degree == 1 { name(p) } else { format!("{p}^{degree}") };
    bench.compare(&format!("product in GF({order})"), target, BLOCK, || {
        [
            Side::ours(multiply, sum),
            peer("multiply", p, [number(&field.modulus())].into_iter().chain(numbers)),
        ]
    });
}

/// The peer is handed the very candidates that our search meets, so luck plays no part.
fn searches(bench: &mut Bench, p: u64, degree: usize, target: f64) {
    const SEARCHES: usize = 4;
    let search = Irreducibles::new(&Field::prime(p).unwrap(), degree).unwrap();
    let leading = BigUint::from(p).pow(degree as u32);
    let listed =
        |found: Vec<Polynomial>| found.iter().map(|found| format!("{};", number(found))).join("");

    bench.compare(
        &format!("smallest irreducible over GF({}), degree {degree}", name(p)),
        target,
        1,
        || {
            let last = u64::try_from(number(&search.smallest().unwrap()) - &leading).unwrap();
            // Like us, the peer skips the binomials if none of them is irreducible.
            let candidates = (if last < p { 0 } else { p }..=last).map(|low| &leading + low);
            [Side::ours(|| vec![search.smallest().unwrap()], listed), peer("test", p, candidates)]
        },
    );
    bench.compare(
        &format!("random irreducible over GF({}), degree {degree}", name(p)),
        target,
        SEARCHES,
        || {
            let found =
                search.random_with_tries().repeat(SEARCHES).run(&mut Coins::seeded(1)).unwrap();
            let tries = found.iter().map(|&(_, tries)| tries as usize).sum();
            let candidates = uniform(leading.clone()..&leading * 2u8)
                .repeat(tries)
                .run(&mut Coins::seeded(1))
                .unwrap();
            [
                Side::ours(
                    || search.random().repeat(SEARCHES).run(&mut Coins::seeded(1)).unwrap(),
                    listed,
                ),
                peer("test", p, candidates),
            ]
        },
    );
}
