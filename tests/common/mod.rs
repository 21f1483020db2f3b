//! What several test files share.
#![allow(dead_code)]

pub mod literal;
pub mod models;
pub mod programs;

use std::path::PathBuf;

use coinstream::prelude::*;
use coinstream::{Error, ErrorKind};
use proptest::test_runner::{Config, RngSeed};

/// Property tests are seeded, and leave no files behind.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn reference_file(name: &str) -> PathBuf {
    let folder =
        std::env::var("COINSTREAM_REFERENCE_DATA").expect("COINSTREAM_REFERENCE_DATA is not set");
    PathBuf::from(folder).join(name)
}

/// The rows of a published table, of which there must be `count`.
pub fn reference_rows(name: &str, count: usize) -> Vec<csv::StringRecord> {
    let table = csv::Reader::from_path(reference_file(name)).unwrap();
    let rows: Vec<_> = table.into_records().map(Result::unwrap).collect();
    assert_eq!(rows.len(), count, "{name}");
    rows
}

pub fn golden_file(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(name)
}

pub fn replay(text: &str) -> Coins {
    Coins::replay(text.parse().unwrap())
}

pub fn big(number: impl Into<BigUint>) -> BigUint {
    number.into()
}

/// Asserts that `result` is an error of `kind` whose message has `words`.
#[track_caller]
pub fn fails<T>(result: Result<T>, kind: ErrorKind, words: &str) -> Error {
    let Err(error) = result else { panic!("expected a {kind:?} error") };
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
    error
}

pub fn hex(text: &str) -> Vec<u8> {
    (0..text.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&text[at..at + 2], 16).unwrap())
        .collect()
}

/// Compares with a golden file. With `COINSTREAM_NEW_GOLDEN` set, a missing file is written; one
/// that exists is never replaced.
#[track_caller]
pub fn assert_golden(name: &str, contents: &[u8]) {
    let path = golden_file(name);
    if std::env::var_os("COINSTREAM_NEW_GOLDEN").is_some() && !path.exists() {
        std::fs::write(&path, contents).unwrap();
    }
    assert!(
        std::fs::read(&path).unwrap() == contents,
        "{name} differs:\n{}",
        String::from_utf8_lossy(contents)
    );
}
