//! Whatever reads as a polynomial prints as text that reads back.
#![no_main]

use std::sync::LazyLock;

use coinstream::field::{Field, Polynomial};

static FIELDS: LazyLock<[Field; 3]> = LazyLock::new(|| {
    [Field::prime(2u8), Field::prime(u64::MAX - 58), Field::new(3u8, 4)].map(Result::unwrap)
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    for field in &*FIELDS {
        if let Ok(polynomial) = Polynomial::parse(field, text) {
            assert_eq!(Polynomial::parse(field, &polynomial.to_string()), Ok(polynomial));
        }
    }
});
