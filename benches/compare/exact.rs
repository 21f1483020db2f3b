//! Exact laws, against dice calculators, a model checker and Rust enumerators.

use std::collections::HashMap;
use std::hint::black_box;
use std::process::Command;

use coinstream::prelude::*;
use itertools::Itertools;
use rand_functors::{Counter, Functor, RandomStrategy};

use crate::harness::{Bench, Side, peer_file, versioned};
use crate::models::{gamblers_ruin, herman, sum_of_dice, walk_maximum};

fn python(workload: &str) -> Side<'static> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/exact.py");
    Side::external(Command::new(peer_file("venv/bin/python")).args([script, workload]))
}

fn table<T: Ord + std::fmt::Debug>(law: Pmf<T>) -> String {
    law.iter().sorted().map(|(value, chance)| format!("{value:?}:{chance}")).join(" ")
}

fn counted<T: Ord + std::hash::Hash + std::fmt::Debug>(counts: HashMap<T, usize>) -> String {
    table(
        Pmf::from_weights(counts.into_iter().map(|(value, count)| (value, count as u64))).unwrap(),
    )
}

/// Fisher–Yates under `exhaustigen`, showing each order to `visit`.
fn each_shuffle(mut visit: impl FnMut(Vec<u8>)) {
    let mut choices = exhaustigen::Gen::new();
    while !choices.done() {
        let mut items: Vec<u8> = (0..8).collect();
        (0..7).for_each(|place| items.swap(place, place + choices.r#gen(7 - place)));
        visit(items);
    }
}

pub fn run(bench: &mut Bench) {
    bench.section = "Exact laws";
    bench.compare("sum of 100 dice", 10.0, 1, || {
        [Side::ours(|| sum_of_dice(100).exact().unwrap(), table), python("dice")]
    });
    bench.compare("maximum of a 200-step walk", 10.0, 1, || {
        [Side::ours(|| walk_maximum(200).exact().unwrap(), table), python("walk")]
    });

    let shuffles = || shuffle((0..8u8).collect()).exact().unwrap();
    bench.compare("all shuffles of 8, peer counts each order", 1.0, 1, || {
        let tally = || {
            let mut counts = HashMap::new();
            each_shuffle(|order| *counts.entry(order).or_default() += 1);
            counts
        };
        [Side::ours(shuffles, table), Side::new(&versioned("exhaustigen"), tally, counted)]
    });
    bench.compare("all shuffles of 8, peer keeps nothing", 1.0, 1, || {
        let count = || {
            let mut count = 0;
            each_shuffle(|order| count += usize::from(!black_box(order).is_empty()));
            count
        };
        [
            Side::ours(shuffles, |law| law.len()),
            Side::new(&versioned("exhaustigen"), count, |count| count),
        ]
    });
    bench.compare("sum of 20 dice", None, 1, || {
        let mut rng = rand::rng();
        let theirs = move || {
            (0..20).fold(Functor::pure(0u32), |sums, _| {
                <Counter>::fmap_rand_range(sums, 1..=6u8, &mut rng, |sum, die| sum + u32::from(die))
            })
        };
        [
            Side::ours(|| sum_of_dice(20).exact().unwrap(), table),
            Side::new(&versioned("rand-functors"), theirs, counted),
        ]
    });

    for (name, odds) in [("fair", 2), ("biased", 3)] {
        bench.compare(&format!("gambler's ruin on 0..1000, {name}"), 2.0, 1, || {
            let solve = move || {
                let ruin = gamblers_ruin(500, 1000, ratio(1, odds));
                (ruin.exact().unwrap().prob(&true), ruin.expected_ticks().unwrap())
            };
            [Side::ours(solve, |(wins, games)| format!("{wins} {games}")), python(name)]
        });
    }
    bench.compare("Herman's ring, N = 9", 10.0, 1, || {
        [
            Side::ours(|| herman(9, 0, false).expected_ticks().unwrap(), |steps| steps),
            python("herman"),
        ]
    });
}
