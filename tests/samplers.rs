//! Every sampler: its law, its plain twin, its cost, and the values that the coins give.

mod common;

use std::fmt::Debug;
use std::hash::Hash;

use coinstream::ErrorKind::*;
use coinstream::check::{self, Trials};
use coinstream::prelude::*;
use coinstream::sample::*;
use common::{big, fails};
use itertools::Itertools;
use num_traits::ToPrimitive;

/// Asserts the declared law, and that the code which reads real coins agrees with it closely.
#[track_caller]
fn assert_law<T: Hash + Eq + Debug>(
    program: impl Random<Output = T>,
    expected: impl IntoIterator<Item = (T, u64)>,
) {
    let expected = Pmf::from_weights(expected).unwrap();
    check::has_law(&program, &expected).unwrap();
    let bounds = program.bounds(32).unwrap();
    assert!(bounds.contains(&expected) && bounds.undecided() < ratio(1, 10_000));
}

fn evenly<T>(values: impl IntoIterator<Item = T>) -> impl Iterator<Item = (T, u64)> {
    values.into_iter().map(|value| (value, 1))
}

#[test]
fn uniform_is_unbiased_where_a_modulus_is_not() {
    for sides in (1..70).chain([255, 1000]) {
        assert_law(uniform(0..sides), evenly(0..sides));
    }
    assert_law(uniform(i8::MIN..=i8::MAX), evenly(i8::MIN..=i8::MAX));
    assert_law(uniform(u128::MAX - 2..), evenly(u128::MAX - 2..=u128::MAX));
    assert_law(uniform(big(5u8)..big(8u8)), evenly([5u8, 6, 7].map(big)));
    assert_law(uniform(-1..2).many(3), evenly((0..3).map(|_| -1..2).multi_cartesian_product()));
    assert_eq!(
        flip()
            .repeat(8)
            .map(|coins| coins.iter().fold(0, |n, &c| 2 * n + u32::from(c)) % 255)
            .exact()
            .unwrap()
            .prob(&0),
        ratio(1, 128)
    );
    let (low, high) = (5, 4);
    for empty in [uniform(0..0), uniform(low..=high), uniform(i32::MIN..i32::MIN)] {
        fails(empty.run(&mut Coins::seeded(0)), InvalidParameter, "empty range");
        fails(empty.many(2).exact(), InvalidParameter, "empty range");
    }
}

#[test]
fn declared_costs_are_those_of_the_coin_tree() {
    let programs = (1..40).map(|sides| uniform(0..sides).boxed()).chain([
        weighted([3, 2, 5, 0]).boxed(),
        weighted([1, 1, 2, 4]).boxed(),
        weighted([6, 2]).boxed(),
        weighted(1..=12).boxed(),
        bernoulli(ratio(2, 7)).map(usize::from).boxed(),
        bernoulli(ratio(5, 16)).map(usize::from).boxed(),
        shuffle(vec![0, 1, 2, 3]).map(|order| order[0]).boxed(),
    ]);
    for program in programs {
        let counts = program.coin_law(80).unwrap();
        let seen = counts.decided().iter().map(|(&count, chance)| chance * ratio(count as i64, 1));
        let gap = program.expected_coins().unwrap() - seen.sum::<BigRational>();
        assert!(ratio(0, 1) <= gap && gap < ratio(1, 1 << 60), "{gap}");
    }
    assert_eq!(bernoulli(ratio(1, 1_000_000_007)).expected_coins(), Ok(ratio(2, 1)));
}

#[test]
fn bernoulli_is_exact() {
    for (a, b) in (1..=32).flat_map(|b| (0..=b).map(move |a| (a, b))) {
        assert_law(bernoulli(ratio(a, b)), [(true, a as u64), (false, (b - a) as u64)]);
    }
    assert_eq!(bernoulli_f64(0.1).exact().unwrap().prob(&true), ratio(3602879701896397, 1 << 55));
    assert_eq!(bernoulli_f64(5e-324).bounds(1100).unwrap().lower(&true), ratio(1, 2).pow(1074));
    assert_eq!(
        bernoulli(ratio(1, 1)).zip(bernoulli_f64(-0.0)).run(&mut common::replay("")),
        Ok((true, false))
    );
    for bad in [
        bernoulli_f64(f64::NAN),
        bernoulli_f64(1.5),
        bernoulli(ratio(-1, 2)),
        bernoulli(ratio(1, 0)),
    ] {
        fails(bad.exact(), InvalidParameter, "between 0 and 1");
    }
}

#[test]
fn weighted_is_exact() {
    assert_law(weighted([3, 2, 5, 0]), [(0, 3), (1, 2), (2, 5)]);
    assert_law(weighted([u64::MAX, u64::MAX, u64::MAX / 3]), [(0, 3), (1, 3), (2, 1)]);
    assert_law(weighted_rational([ratio(1, 2), ratio(0, 1), ratio(1, 3)]), [(0, 3), (2, 2)]);
    assert_law(from_pmf(&Pmf::from_weights([('b', 1), ('a', 6)]).unwrap()), [('a', 6), ('b', 1)]);
    assert_eq!(weighted([0, 7]).run(&mut common::replay("")), Ok(1));
    fails(weighted([0, 0]).exact(), InvalidParameter, "positive weight");
    fails(weighted([]).run(&mut Coins::seeded(0)), InvalidParameter, "positive weight");
    fails(weighted_rational([ratio(-1, 2)]).exact(), InvalidParameter, "-1/2");
    fails(from_pmf(&Pmf::new([(1, ratio(1, 2))]).unwrap()).exact(), InvalidParameter, "mass 1/2");

    let table = weighted(1..=1000);
    let overhead =
        table.expected_coins().unwrap().to_f64().unwrap() - table.exact().unwrap().entropy();
    assert!((0.0..2.0).contains(&overhead));
}

#[test]
fn shuffles_and_choices_are_uniform() {
    for len in 0..=5 {
        assert_law(shuffle((0..len).collect()), evenly((0..len).permutations(len)));
    }
    assert_law(choose("abcde".chars()), evenly("abcde".chars()));
    for count in [0, 1, 2, 5] {
        assert_law(choose_many(0..5, count), evenly((0..5).permutations(count)));
    }
    let huge = choose_indices(1 << 63, 1000).run(&mut Coins::seeded(0)).unwrap();
    assert_eq!(huge.iter().unique().count(), 1000);
    fails(choose(0..0).exact(), InvalidParameter, "at least one");
    fails(choose_many(0..2, 3).exact(), InvalidParameter, "3 of 2");
}

#[test]
fn the_shuffle_that_swaps_with_any_slot_is_biased() {
    let faulty = fold(0..3, [0, 1, 2], |order, slot| {
        uniform(0..3).map(move |other| {
            let mut order = order;
            order.swap(slot, other);
            order
        })
    });
    let chances = faulty.exact().unwrap().iter().map(|(_, chance)| chance).sorted().collect_vec();
    assert_eq!(chances, [4, 4, 4, 5, 5, 5].map(|count| ratio(count, 27)));
}

#[test]
fn a_reservoir_is_uniform() {
    for (capacity, len) in [(0, 2), (1, 4), (2, 4), (3, 2)] {
        let sample = from_fn(|coins| {
            let mut reservoir = Reservoir::new(capacity);
            (0..len).try_for_each(|item| reservoir.offer(item, coins))?;
            Ok(reservoir.into_items().into_iter().sorted().collect_vec())
        });
        assert_law(sample, evenly((0..len).combinations(capacity.min(len))));
    }
}

#[test]
fn weights_without_replacement_at_any_scale() {
    for scale in [1, 7, u64::MAX / 3] {
        let two = weighted_without_replacement([scale, 2 * scale, 3 * scale], 2);
        let law = two.exact().unwrap();
        let included = [0, 1, 2].map(|index| law.prob_that(|chosen| chosen.contains(&index)));
        assert_eq!(included, [ratio(5, 12), ratio(11, 15), ratio(17, 20)]);
        assert!(two.bounds(20).unwrap().contains(&law));
    }
    fails(weighted_without_replacement([1, 0], 2).exact(), InvalidParameter, "2 of 1 positive");
}

#[test]
fn small_counts_are_enumerated() {
    assert_law(binomial(4, ratio(1, 3)), [(0, 16), (1, 32), (2, 24), (3, 8), (4, 1)]);
    assert_law(hypergeometric(7, 5, 4), [(2, 10), (3, 20), (4, 5)]);
    assert_law(binomial(u64::MAX, ratio(1, 1)), [(u64::MAX, 1)]);
    assert_law(binomial(u64::MAX, ratio(0, 1)).zip(poisson(ratio(0, 1))), [((0, 0), 1)]);
    assert_eq!(binomial(256, ratio(1, 4)).exact().unwrap().variance(), Ok(ratio(48, 1)));
    fails(hypergeometric(3, 4, 1).exact(), InvalidParameter, "population of 3");
    fails(poisson(ratio(i64::MAX, 1)).exact(), Limit, "2^62");
    fails(poisson(ratio(1, 1)).exact(), NotEnumerable, "`bounds`");
}

/// Asserts that certified bounds enclose `chances`, and that seeded runs fit them.
#[track_caller]
fn assert_irrational_law(
    program: impl Random<Output = i64>,
    depth: usize,
    undecided: f64,
    chances: &[(i64, f64)],
) {
    let bounds = program.bounds(depth).unwrap();
    assert!(bounds.undecided().to_f64().unwrap() < undecided, "{:?}", bounds.undecided().to_f64());
    let chances = chances
        .iter()
        .map(|&(value, chance)| (value, BigRational::from_float(chance).unwrap()))
        .collect_vec();
    for (value, chance) in &chances {
        assert!((bounds.lower(value)..=bounds.upper(value)).contains(chance), "{value}");
    }
    let rest = ratio(1, 1) - chances.iter().map(|(_, chance)| chance).sum::<BigRational>();
    let expected = Pmf::new(
        chances.into_iter().map(|(value, chance)| (Some(value), chance)).chain([(None, rest)]),
    )
    .unwrap();
    let listed =
        program.map(|value| Some(value).filter(|&value| expected.support().contains(&Some(value))));
    check::sampled_law(listed, &expected, Trials::new(200_000, ratio(1, 1 << 30))).unwrap();
}

#[test]
fn infinite_laws_lie_within_their_bounds() {
    let e = std::f64::consts::E;
    assert_irrational_law(
        bernoulli_exp(ratio(1, 2)).map(i64::from),
        24,
        1e-4,
        &[(1, e.powf(-0.5))],
    );
    assert_irrational_law(
        bernoulli_exp(ratio(7, 3)).map(i64::from),
        20,
        1e-2,
        &[(1, e.powf(-7.0 / 3.0))],
    );
    assert_irrational_law(
        geometric(ratio(1, 3)).map(|k| k as i64),
        20,
        0.2,
        &[(0, 1.0 / 3.0), (1, 2.0 / 9.0), (2, 4.0 / 27.0)],
    );
    assert_irrational_law(
        poisson(ratio(1, 1)).map(|k| k as i64),
        20,
        0.2,
        &[(0, 1.0 / e), (1, 1.0 / e), (3, 1.0 / e / 6.0)],
    );
    assert_irrational_law(
        discrete_laplace(ratio(1, 1)),
        22,
        0.1,
        &[(0, 0.46211715726), (-1, 0.46211715726 / e)],
    );
    assert_irrational_law(
        discrete_gaussian(ratio(1, 1)),
        22,
        0.4,
        &[(0, 0.39894227827), (2, 0.39894227827 / e / e)],
    );
    let decay = e.powf(-2.0 / 5.0);
    let peak = (1.0 - decay) / (1.0 + decay);
    assert_irrational_law(
        discrete_laplace(ratio(5, 2)),
        16,
        0.6,
        &[(0, peak), (3, peak * decay.powi(3))],
    );
    let peak = 1.0 / (2.0 * std::f64::consts::PI * 4.5).sqrt();
    assert_irrational_law(discrete_gaussian(ratio(9, 2)), 16, 0.9, &[(0, peak), (-3, peak / e)]);
}

#[test]
fn extreme_parameters_are_prompt_and_right_on_average() {
    let scaled_mean = |program: Boxed<u64>, mean: f64, deviation: f64| {
        let draws = program.repeat(2000).run(&mut Coins::seeded(9)).unwrap();
        let scaled = draws.iter().map(|&draw| (draw as f64 - mean) / deviation).collect_vec();
        let moment = |order| scaled.iter().map(|z| z.powi(order)).sum::<f64>() / 2000.0;
        assert!(
            moment(1).abs() < 0.12 && (moment(2) - 1.0).abs() < 0.3,
            "{} {}",
            moment(1),
            moment(2)
        );
    };
    scaled_mean(geometric(ratio(1, 2 * 10i64.pow(16))).boxed(), 2e16, 2e16);
    scaled_mean(binomial(1 << 62, ratio(1, 2)).boxed(), 2f64.powi(61), 2f64.powi(30));
    scaled_mean(binomial(u64::MAX, ratio(1, 1 << 62)).boxed(), 4.0, 2.0);
    scaled_mean(poisson(ratio(10i64.pow(12), 1)).boxed(), 1e12, 1e6);
    scaled_mean(hypergeometric(4_000_000, 2_000_000, 2_000_000).boxed(), 1e6, 500.0);

    assert_eq!(geometric(ratio(1, 1)).exact(), Ok(Pmf::pure(0)));
    fails(geometric(ratio(0, 1)).run(&mut Coins::seeded(0)), InvalidParameter, "probability 0");
    fails(geometric(ratio(1, 2).pow(200)).run(&mut Coins::seeded(0)), Overflow, "2^64");
    fails(discrete_laplace(ratio(2, 1).pow(200)).run(&mut Coins::seeded(0)), Overflow, "i64");
    fails(discrete_gaussian(ratio(0, 1)).exact(), InvalidParameter, "above 0");
    assert_eq!(bernoulli_exp(ratio(10, 1).pow(99)).run(&mut Coins::seeded(0)), Ok(false));
}

#[test]
fn the_documented_costs_hold_on_a_grid() {
    let cost = |program: Boxed<()>| {
        let mut coins = Coins::seeded(10);
        program.repeat(1000).run(&mut coins).unwrap();
        coins.used() as f64 / 1000.0
    };
    let mut worst = [0f64; 5];
    for size in [1, 2, 3, 5, 7, 16, 31, 100, 1023, 1 << 20, (1 << 31) - 1, 1 << 31] {
        let lg = (size as f64).log2();
        let excess = [
            cost(bernoulli_exp(ratio(size, 4)).map(drop).boxed()) - 6.0,
            cost(geometric(ratio(1, size)).map(drop).boxed()) - (1.6 * lg + 16.0),
            cost(discrete_laplace(ratio(size, 1)).map(drop).boxed()) - (1.6 * lg + 20.0),
            cost(discrete_gaussian(ratio(size * size, 1)).map(drop).boxed()) - (2.2 * lg + 40.0),
            cost(poisson(ratio(size * size, 1)).map(drop).boxed()) - (8.0 * lg + 60.0),
        ];
        println!("{size} {excess:.1?}");
        worst.iter_mut().zip(excess).for_each(|(worst, excess)| *worst = worst.max(excess));
    }
    assert_eq!(worst, [0.0; 5]);
}

/// The rules, a coin at a time.
mod plain {
    use super::*;

    pub fn roll(sides: &BigUint, coins: &mut Coins) -> Result<BigUint> {
        let (mut range, mut value) = (big(1u8), big(0u8));
        loop {
            while range < *sides {
                range *= 2u8;
                value = value * 2u8 + u8::from(flip().run(coins)?);
            }
            if value < *sides {
                return Ok(value);
            }
            range -= sides;
            value -= sides;
        }
    }

    pub fn bernoulli(mut p: BigRational, coins: &mut Coins) -> Result<bool> {
        while ratio(0, 1) < p && p < ratio(1, 1) {
            p = p * ratio(2, 1) - ratio(flip().run(coins)?.into(), 1);
        }
        Ok(p > ratio(0, 1))
    }

    pub fn weighted(weights: &[u64], coins: &mut Coins) -> Result<usize> {
        let (total, mut node) = (weights.iter().map(|&weight| big(weight)).sum::<BigUint>(), 0);
        for depth in 1u32.. {
            node = 2 * node + usize::from(flip().run(coins)?);
            let leaves = weights
                .iter()
                .positions(|&weight| ((big(weight) << depth) / &total).bit(0))
                .collect_vec();
            match leaves.get(node) {
                Some(&index) => return Ok(index),
                None => node -= leaves.len(),
            }
        }
        unreachable!()
    }

    pub fn digits(mut radices: &[u64], coins: &mut Coins) -> Result<Vec<u64>> {
        let mut digits = vec![];
        while !radices.is_empty() {
            let product =
                |len: usize| radices[..len].iter().map(|&radix| big(radix)).product::<BigUint>();
            let len = (1..=radices.len())
                .take_while(|&len| len == 1 || product(len) <= big(1u64 << 60))
                .count();
            let value = roll(&product(len), coins)?;
            digits.extend((1..=len).map(|end| {
                (&value / (product(len) / product(end)) % radices[end - 1]).to_u64().unwrap()
            }));
            radices = &radices[len..];
        }
        Ok(digits)
    }
}

/// Asserts the same values, errors and coin counts, from every position of the window, across
/// blocks, up to the end of the coins, and on coins that drive a sampler deep into its tree.
#[track_caller]
fn assert_twins<T: PartialEq + Debug>(
    fast: impl Random<Output = T>,
    plain: impl Fn(&mut Coins) -> Result<T>,
) {
    for offset in 0..66 {
        let source = || {
            let heads = ratio(if offset % 3 == 0 { 15 } else { 8 }, 16);
            let bytes = bernoulli(heads)
                .repeat(8)
                .map(|bits| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit)));
            let mut coins = Coins::from_reader(std::io::Cursor::new(
                bytes.repeat(150).run(&mut Coins::seeded(offset)).unwrap(),
            ));
            flip().repeat(offset as usize).run(&mut coins).unwrap();
            coins
        };
        let (mut ours, mut theirs) = (source(), source());
        for _ in 0..200 {
            assert_eq!((fast.run(&mut ours), ours.used()), (plain(&mut theirs), theirs.used()));
        }
    }
}

#[test]
fn uniform_equals_the_plain_roller() {
    let edges = [24, 32, 63, 64, 127, 128, 200].into_iter().flat_map(|bits| {
        let power = big(1u8) << bits;
        [&power - 1u8, &power + 1u8, &power / 3u8 * 2u8, power]
    });
    for sides in (1..=20u32).chain([31, 33, 100, 600, 1000, 65_537]).map(big).chain(edges) {
        let plain = |coins: &mut Coins| plain::roll(&sides, coins);
        assert_twins(uniform(big(0u8)..sides.clone()), plain);
        let last = &sides - 1u8;
        last.to_u128().inspect(|&last| assert_twins(uniform(0..=last).map(big), plain));
        last.to_u64().inspect(|&last| assert_twins(uniform(0..=last).map(big), plain));
    }
}

#[test]
fn the_type_of_a_range_makes_no_difference() {
    fn observe<T: Integer + ToPrimitive + From<u8>>() -> (Vec<u64>, u64) {
        let mut coins = Coins::seeded(11);
        let values = uniform(T::from(3)..T::from(200)).repeat(99).run(&mut coins).unwrap();
        (values.iter().map(|value| value.to_u64().unwrap()).collect(), coins.used())
    }
    let all = [
        observe::<u8>(),
        observe::<u32>(),
        observe::<u64>(),
        observe::<usize>(),
        observe::<i128>(),
        observe::<BigUint>(),
    ];
    assert!(all.iter().all_equal());
    assert_twins(uniform(i64::MIN..=i64::MAX), |coins| {
        Ok(uniform(0..=u64::MAX).run(coins)? as i64 ^ i64::MIN)
    });
}

#[test]
fn bernoulli_and_weighted_equal_their_plain_rules() {
    let nearly_one = |bits| ratio(1, 1) - ratio(1, 2).pow(bits);
    for p in [
        ratio(1, 3),
        ratio(1, 2),
        ratio(5, 8),
        ratio(999, 1000),
        nearly_one(63),
        nearly_one(64),
        nearly_one(90),
    ] {
        assert_twins(bernoulli(p.clone()), |coins| plain::bernoulli(p.clone(), coins));
    }
    for weights in
        [vec![3, 2, 5, 0], vec![1, 1, 2], vec![1, u64::MAX, u64::MAX], (1..=30).collect()]
    {
        assert_twins(weighted(weights.clone()), |coins| plain::weighted(&weights, coins));
        assert_twins(from_fn(|coins| weighted(weights.clone()).run(coins)), |coins| {
            plain::weighted(&weights, coins)
        });
    }
    assert_twins(weighted([7; 6]), |coins| uniform(0..6).run(coins));
}

#[test]
fn batches_equal_plain_division() {
    for (sides, count) in [(6, 50), (2, 127), (1, 3), (1 << 63, 2), (3_000_000_000, 5)] {
        assert_twins(uniform(0..sides).many(count), |coins| {
            plain::digits(&vec![sides; count], coins)
        });
    }
    let plain_shuffle = |steps: usize, coins: &mut Coins| {
        let mut items = (0..52).collect_vec();
        let digits = plain::digits(&(1..=52).rev().take(steps).collect_vec(), coins)?;
        digits
            .into_iter()
            .enumerate()
            .for_each(|(place, digit)| items.swap(place, place + digit as usize));
        Ok(items[..steps].to_vec())
    };
    assert_twins(shuffle((0..52).collect()), |coins| plain_shuffle(52, coins));
    assert_twins(choose_indices(52, 30), |coins| plain_shuffle(30, coins));
}

#[test]
fn a_unit_float_is_its_coins() {
    assert_eq!(unit_f64().run(&mut common::replay(&"1".repeat(53))), Ok(1.0 - 0.5f64.powi(53)));
    assert_eq!(unit_f64().run(&mut common::replay(&format!("011{}", "0".repeat(50)))), Ok(0.375));
}

/// What the coins give is a promise. A change to this file breaks every recorded tape.
#[test]
fn golden_values() {
    fn line<T: Debug>(name: &str, program: impl Random<Output = T>) -> String {
        let (values, coins) = program.repeat(12).counted().run(&mut Coins::seeded(2026)).unwrap();
        format!("{name}: {values:?} from {coins} coins\n")
    }
    let reservoir = from_fn(|coins| {
        let mut reservoir = Reservoir::new(2);
        (0..40).try_for_each(|item| reservoir.offer(item, coins)).map(|()| reservoir.into_items())
    });
    let lines = [
        line("uniform die", uniform(1..=6)),
        line("uniform 600", uniform(0..600)),
        line("uniform big", uniform(big(0u8)..big(10u8).pow(40))),
        line("many", uniform(1..=6).many(30)),
        line("unit_f64", unit_f64()),
        line("bernoulli", bernoulli(ratio(1, 3))),
        line("bernoulli_f64", bernoulli_f64(0.7)),
        line("weighted", weighted(1..=1000)),
        line("weighted_rational", weighted_rational([ratio(1, 2), ratio(1, 3), ratio(1, 7)])),
        line("from_pmf", from_pmf(&common::models::sum_of_dice(3).exact().unwrap())),
        line("shuffle", shuffle((0..25).collect())),
        line("choose", choose('a'..='z')),
        line("choose_many", choose_many('a'..='z', 3)),
        line("weighted_without_replacement", weighted_without_replacement(1..=9, 3)),
        line("reservoir", reservoir),
        line("geometric", geometric(ratio(1, 1000))),
        line("binomial table", binomial(256, ratio(1, 3))),
        line("binomial rejection", binomial(257, ratio(1, 3))),
        line("hypergeometric table", hypergeometric(50, 20, 10)),
        line("hypergeometric rejection", hypergeometric(5000, 2000, 1000)),
        line("poisson", poisson(ratio(77, 2))),
        line("bernoulli_exp", bernoulli_exp(ratio(5, 4))),
        line("discrete_laplace", discrete_laplace(ratio(25, 2))),
        line("discrete_gaussian", discrete_gaussian(ratio(1000, 3))),
    ];
    common::assert_golden("samplers.txt", lines.concat().as_bytes());
}
