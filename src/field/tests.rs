//! One kit of laws, run on every kind of field with every kernel that this CPU has.

use itertools::{Itertools, iproduct};
use num_traits::One;

use super::irreducible::is_irreducible_plainly;
use super::*;
use crate::sample::uniform;
use crate::{Coins, Random};

const WORD_PRIMES: [u64; 8] =
    [3, 13, 17, 65_537, (1 << 24) - 3, (1 << 24) + 43, (1 << 61) - 1, u64::MAX - 58];

/// Fields of every representation, each with its smallest modulus and with a random, dense one.
fn fields() -> Vec<Field> {
    let big_prime = (BigUint::one() << 127u8) - 1u8;
    let binary =
        iproduct!(Kernel::available(), [1, 2, 8, 33, 63, 64, 65, 71, 127, 128, 129, 192, 300])
            .map(|(kernel, degree)| (Field::from_prime(2u8.into(), kernel), degree));
    let odd = iproduct!(WORD_PRIMES, [1, 2, 5])
        .chain([(3, 20), (3, 90)])
        .map(|(p, degree)| (BigUint::from(p), degree));
    let odd = odd
        .chain([(big_prime.clone(), 1), (big_prime, 3)])
        .map(|(p, degree)| (Field::prime(p).unwrap(), degree));
    let moduli = binary.chain(odd).flat_map(|(base, degree)| {
        let search = Irreducibles::new(&base, degree).unwrap();
        [search.smallest().unwrap(), search.random().run(&mut Coins::seeded(1)).unwrap()]
    });
    moduli.map(|modulus| Field::with_modulus(&modulus).unwrap()).collect()
}

fn elements(field: &Field, count: usize) -> Vec<Element> {
    let drawn = uniform(BigUint::ZERO..field.order().clone())
        .repeat(count)
        .run(&mut Coins::seeded(2))
        .unwrap();
    [Element::ZERO, Element::ONE]
        .into_iter()
        .chain([field.order() - 1u8].into_iter().chain(drawn).map(Element::new))
        .collect()
}

#[test]
fn every_field_obeys_the_laws_and_equals_schoolbook_arithmetic() {
    for field in fields() {
        let (elements, modulus) = (elements(&field, 3), field.modulus());
        for (a, b) in iproduct!(&elements, &elements) {
            let (x, y) = (modulus.residue(a), modulus.residue(b));
            assert_eq!(field.mul(a, b), x.times(&y).divided(&modulus).1.to_element(), "{field:?}");
            assert_eq!(field.add(a, b), x.combine(&y, false).to_element(), "{field:?}");
            assert_eq!(field.add(&field.sub(a, b), b), *a, "{field:?}");
            if field.degree() == 1 {
                assert_eq!(field.mul(a, b).number(), a.number() * b.number() % field.order());
                assert_eq!(field.add(a, b).number(), (a.number() + b.number()) % field.order());
            }
            for c in &elements {
                assert_eq!(field.mul(&field.mul(a, b), c), field.mul(a, &field.mul(c, b)));
                assert_eq!(
                    field.mul(&field.add(a, b), c),
                    field.add(&field.mul(a, c), &field.mul(b, c))
                );
            }
        }
        for a in elements.iter().filter(|a| !a.is_zero()) {
            assert_eq!(field.mul(a, &field.inverse(a).unwrap()), Element::ONE, "{field:?}");
            assert_eq!(field.pow(a, field.order().clone()), *a, "{field:?}");
        }
    }
}

#[test]
fn bulk_evaluation_equals_horner_at_every_length() {
    for field in fields().iter().filter(|field| (field.order() - 1u8).bits() <= 64) {
        let elements = elements(field, 40);
        for (terms, len) in iproduct!([0, 1, 2, 7], [0, 15, 16, 17, 43]) {
            let (coefficients, points) = (&elements[2..][..terms], &elements[..len]);
            let mut words = points.iter().map(Element::word).collect_vec();
            field.horner_in_place(coefficients, &mut words);
            assert_eq!(
                words,
                points.iter().map(|point| field.horner(coefficients, point).word()).collect_vec()
            );
        }
    }
}

#[test]
fn an_element_of_another_field_causes_no_panic() {
    let strangers = [u64::MAX.into(), u128::MAX.into(), BigUint::one() << 999u32].map(Element::new);
    for field in fields() {
        for a in &strangers {
            let results =
                [field.add(a, a), field.sub(a, a), field.mul(a, a), field.inverse(a).unwrap()];
            assert_eq!(results[1], Element::ZERO);
        }
    }
}

#[test]
fn each_fast_test_of_irreducibility_equals_the_plain_one() {
    let binary = iproduct!(Kernel::available(), [2, 5, 6, 63, 64, 70, 128, 129])
        .map(|(kernel, n)| (Field::from_prime(2u8.into(), kernel), n));
    let odd = iproduct!(WORD_PRIMES, [2, 4, 6, 13]).map(|(p, n)| (Field::prime(p).unwrap(), n));
    for (field, degree) in binary.chain(odd) {
        let mut coins = Coins::seeded(3);
        let mut irreducible =
            |degree| Irreducibles::new(&field, degree).unwrap().random().run(&mut coins).unwrap();
        // Products of two large factors are the ones that the screens let through.
        let products =
            [1, 2, 7, degree / 3, degree / 2].into_iter().filter(|low| (1..degree).contains(low));
        for low in products {
            let product = irreducible(low).times(&irreducible(degree - low));
            assert!(
                !product.is_irreducible().unwrap() && !is_irreducible_plainly(&product),
                "{product} over {field}"
            );
        }
        assert!(is_irreducible_plainly(&irreducible(degree)), "{field}");
    }
}
