//! Hash functions in `serde`. Loading goes through the constructors, so it checks what they check.
//!
//! Numbers that may pass 2^53 are decimal strings, which every format and reader keeps exactly.

use num_bigint::BigUint;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::*;
use crate::error::error;
use crate::field::{Field, Polynomial};

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Decimal(String);

impl Decimal {
    fn of(number: impl ToString) -> Self {
        Self(number.to_string())
    }

    fn parse<T: std::str::FromStr>(&self) -> Result<T> {
        ensure!(self.0.len() <= 1 << 16, Limit, "a stored number has more than 65536 digits");
        self.0.parse().map_err(|_| error!(Malformed, "{:?} is not a number that fits here", self.0))
    }
}

#[derive(Serialize, Deserialize)]
struct StoredFamily<P> {
    prime: Decimal,
    modulus: String,
    k: usize,
    domain: Decimal,
    range: P,
}

#[derive(Serialize, Deserialize)]
struct StoredFunction<F> {
    family: F,
    coefficients: Vec<Decimal>,
}

/// Stores a type as another, from which a fallible expression makes it again.
macro_rules! stored_as {
    ([$($generic:ident: $bound:path),*] $type:ty, |$value:ident| $save:expr, |$stored:ident: $form:ty| $load:expr) => {
        impl<$($generic: $bound + Serialize),*> Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $value = self;
                $save.serialize(serializer)
            }
        }

        impl<'de, $($generic: $bound + Deserialize<'de>),*> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let load = |$stored: $form| -> Result<Self> { $load };
                load(<$form>::deserialize(deserializer)?).map_err(de::Error::custom)
            }
        }
    };
}

stored_as!([] Nat, |nat| Decimal::of(nat.size()), |size: Decimal| match size.parse::<u128>()? {
    size if size == 1 << 64 => bits(64),
    _ => nat(size.parse()?),
});
stored_as!([] Nat<BigUint>, |nat| Decimal::of(nat.size()), |size: Decimal| big_nat(size.parse::<BigUint>()?));
stored_as!([] Geometric, |object| object.bits, |bits: u32| geometric(bits));
stored_as!([T: Clone] List<T>, |list| list.values[..], |values: Vec<T>| list(values));
stored_as!([P: Pseudorandom, Q: Pseudorandom] Product<P, Q>, |product| product.parts, |parts: (P, Q)| Ok(parts.0.product(parts.1)));
stored_as!([] StringKey, |key| Decimal::of(key.point()), |point: Decimal| strings().select(&point.parse()?));
stored_as!([] HashState, |state| (&state.strings, &state.function), |parts: (StringKey, HashFunction<Nat>)| HashState::new(parts.0, parts.1));

stored_as!(
    [P: Pseudorandom] HashFamily<P>,
    |family| StoredFamily {
        prime: Decimal::of(family.field().characteristic()),
        modulus: family.field().modulus().to_string(),
        k: family.independence(),
        domain: Decimal::of(family.domain()),
        range: family.range(),
    },
    |stored: StoredFamily<P>| {
        let modulus = Polynomial::parse(&Field::prime(stored.prime.parse::<BigUint>()?)?, &stored.modulus)?;
        hash_over(&Field::with_modulus(&modulus)?, stored.k, stored.domain.parse()?, stored.range)
    }
);

stored_as!(
    [P: Pseudorandom] HashFunction<P>,
    |function| StoredFunction {
        family: function.family(),
        coefficients: function.coefficients().iter().map(Decimal::of).collect(),
    },
    |stored: StoredFunction<HashFamily<P>>| {
        let StoredFunction { family, coefficients } = stored;
        let (k, count) = (family.independence(), coefficients.len());
        ensure!(count == k, Malformed, "a {k}-wise independent function has {k} coefficients, not {count}");
        let coefficients = coefficients.iter().map(|number| family.field().element(number.parse::<BigUint>()?));
        Ok(HashFunction { coefficients: coefficients.collect::<Result<_>>()?, family })
    }
);
