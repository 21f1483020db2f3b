//! Sketches against `sort -u` and `datasketches`, on 10 million lines of 20 bytes that are Zipf
//! with exponent 1 over 1.5 million keys.

use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

use coinstream::prelude::*;
use coinstream::sketch::{F2, Kmv, Mergeable, Plan, Sketch};
use datasketches::countmin::CountMinSketch;
use datasketches::hll::{HllSketch, HllType};
use itertools::Itertools;

use crate::harness::{Bench, Side, peer_file, versioned};

const LINES: usize = 10_000_000;

pub fn run(bench: &mut Bench) {
    bench.section = "Streams";
    if !bench.wants("") {
        return;
    }
    let ranks = weighted((1..=1_500_000).map(|rank| (1 << 40) / rank))
        .repeat(LINES)
        .run(&mut Coins::seeded(1))
        .unwrap();
    let keys = ranks
        .iter()
        .map(|&rank| (rank as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 1)
        .collect_vec();
    let counts = keys.iter().counts();
    let (distinct, f2) =
        (counts.len() as f64, counts.values().map(|&count| (count * count) as f64).sum());

    let path = peer_file("lines");
    let mut file = BufWriter::new(std::fs::File::create(&path).unwrap());
    keys.iter().for_each(|key| writeln!(file, "{key:019}").unwrap());
    file.flush().unwrap();
    commands(bench, &path, distinct, f2);
    updates(bench, &keys, distinct, counts[&0] as f64);
}

/// The answer of an estimate: whether it is within 10%.
fn near(truth: f64) -> impl Fn(f64) -> bool + Copy {
    move |estimate| (estimate / truth - 1.0).abs() < 0.1
}

/// Runs a command on `copies` of the file, and returns its estimate and its peak MiB.
fn coinstream(job: &str, path: &Path, copies: usize) -> (f64, f64) {
    let mut command = Command::new("time");
    command.args(["-f", "%M", env!("CARGO_BIN_EXE_coinstream")]).args(job.split(' '));
    let output = command.args(["--seed", "1", "--json"]).args(vec![path; copies]).output().unwrap();
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    (
        result["estimate"].as_f64().unwrap(),
        String::from_utf8(output.stderr).unwrap().trim().parse::<f64>().unwrap() / 1024.0,
    )
}

fn commands(bench: &mut Bench, path: &Path, distinct: f64, f2: f64) {
    let sort = || {
        let output = Command::new("sh")
            .args(["-c", r#"LC_ALL=C sort -u "$0" | wc -l"#])
            .arg(path)
            .output()
            .unwrap();
        String::from_utf8(output.stdout).unwrap().trim().parse::<f64>().unwrap()
    };
    for (job, truth) in [("f2", f2), ("distinct", distinct)] {
        bench.compare(&format!("`coinstream {job}`"), 10.0, 1, || {
            [
                Side::ours(|| coinstream(job, path, 1).0, near(truth)),
                Side::new("`LC_ALL=C sort -u`", sort, |count| count == distinct),
            ]
        });
    }
    let estimate = |job, copies| coinstream(job, path, copies).0;
    bench.compare("`distinct` on ten times the input", 0.9, 1, || {
        let ten_runs = || (0..10).map(|_| estimate("distinct", 1)).fold(0.0, f64::max);
        [
            Side::ours(|| estimate("distinct", 10), |value| value),
            Side::new("ten runs", ten_runs, |value| value),
        ]
    });
    bench.compare("`f2` on all cores", None, 1, || {
        [
            Side::ours(|| estimate("f2", 1), |value| value),
            Side::new("one thread", || estimate("f2 --threads 1", 1), |value| value),
        ]
    });
    let peaks = ["f2", "distinct"].map(|job| {
        format!(
            "{:.1} and {:.1} for `{job}`",
            coinstream(job, path, 1).1,
            coinstream(job, path, 10).1
        )
    });
    bench.note(format!(
        "Peak MiB on the file and on ten times the file: {} (target: under 32).",
        peaks.join("; ")
    ));
}

fn one_by_one<A: Mergeable>(plan: &Plan<A>, seed: u64, keys: &[u64]) -> Sketch<A> {
    let mut sketch = plan.run(&mut Coins::seeded(seed)).unwrap();
    keys.iter().for_each(|key| sketch.update(key).unwrap());
    sketch
}

fn updates(bench: &mut Bench, keys: &[u64], distinct: f64, top_count: f64) {
    let (f2, kmv) = (
        F2::plan(ratio(1, 10), ratio(1, 100)).unwrap(),
        Kmv::plan(ratio(1, 10), ratio(1, 100)).unwrap(),
    );
    let count_min = |keys: &[u64]| {
        let mut sketch = CountMinSketch::<i64>::new(5, 2048).unwrap();
        keys.iter().for_each(|key| sketch.update(key));
        sketch
    };
    let hll = |keys: &[u64]| {
        let mut sketch = HllSketch::new(12, HllType::Hll8).unwrap();
        keys.iter().for_each(|key| sketch.update(key));
        sketch
    };
    let peer = versioned("datasketches");
    bench.compare("F2 update, against Count-Min of 5 × 2048", 1.0, LINES, || {
        let ours = Side::ours(|| one_by_one(&f2, 1, keys).count(0) as f64, near(top_count));
        [ours, Side::new(&peer, || count_min(keys).estimate(0u64) as f64, near(top_count))]
    });
    bench.compare("the same, with our keys in bulk", None, LINES, || {
        let in_bulk = || {
            let mut sketch = f2.run(&mut Coins::seeded(1)).unwrap();
            sketch.update_all(keys).unwrap();
            sketch.count(0) as f64
        };
        [
            Side::ours(in_bulk, near(top_count)),
            Side::new(&peer, || count_min(keys).estimate(0u64) as f64, near(top_count)),
        ]
    });
    bench.compare("`kmv` update, against HLL with lg k = 12", 1.0, LINES, || {
        let ours =
            Side::ours(|| one_by_one(&kmv, 1, keys).estimate().unwrap().value(), near(distinct));
        [ours, Side::new(&peer, || hll(keys).estimate(), near(distinct))]
    });

    // HLL has no seed, so each trial has keys of its own.
    let rms = |errors: &[f64]| {
        (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
    };
    let trial = |trial: u64| {
        let keys = uniform(..).many(200_000).run(&mut Coins::seeded(1000 + trial)).unwrap();
        [one_by_one(&kmv, trial, &keys).estimate().unwrap().value(), hll(&keys).estimate()]
            .map(|value| value / 2000.0 - 100.0)
            .into()
    };
    let (kmv_errors, hll_errors): (Vec<f64>, Vec<f64>) = (0..100).map(trial).unzip();
    let (ours, theirs) = (one_by_one(&f2, 1, keys), count_min(keys));
    let count_errors =
        keys.iter().counts().into_iter().sorted().take(10_000).map(|(key, count)| {
            (ours.count(key) as f64 - count as f64, theirs.estimate(key) as f64 - count as f64)
        });
    let (our_errors, their_errors): (Vec<f64>, Vec<f64>) = count_errors.unzip();
    bench.note(format!(
        "Saved, `kmv` has {} bytes and HLL {}. On 100 sets of 200 000 random keys their root-mean-square \
         errors are {:.2}% and {:.2}%. F2 has {} bytes and Count-Min {}; on the counts of 10 000 keys of the \
         stream, those errors are {:.0} and {:.0}.",
        one_by_one(&kmv, 1, keys).to_bytes().len(),
        hll(keys).serialize().len(),
        rms(&kmv_errors),
        rms(&hll_errors),
        ours.to_bytes().len(),
        theirs.serialize().len(),
        rms(&our_errors),
        rms(&their_errors)
    ));
}
