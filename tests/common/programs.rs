//! Generated programs.

use coinstream::prelude::*;
use proptest::prelude::*;

/// The syntax of a program from a small number to a small number.
#[derive(Clone, Debug)]
pub enum Term {
    Add(u8),
    Flip,
    Tick,
    Uniform(u8),
    Bernoulli(i64, i64),
    Weighted(Vec<u64>),
    Then(Box<Term>, Box<Term>),
    Branch(Box<Term>, Box<Term>),
    Zip(Box<Term>, Box<Term>),
    Imperative(Box<Term>, Box<Term>),
    Until(Box<Term>, u8),
    Fold(Box<Term>, u8),
    Iterate(Box<Term>, u8),
}

const VALUES: u8 = 5;

impl Term {
    pub fn program(&self, input: u8) -> Boxed<'_, u8> {
        let plus = move |value: u8| (input + value) % VALUES;
        match self {
            Term::Add(value) => pure(plus(*value)).boxed(),
            Term::Flip => flip().map(move |coin| plus(coin.into())).boxed(),
            Term::Tick => tick().map(move |()| input).boxed(),
            Term::Uniform(sides) => uniform(0..*sides).map(plus).boxed(),
            Term::Bernoulli(a, b) => {
                bernoulli(ratio(*a, a + b)).map(move |coin| plus(coin.into())).boxed()
            }
            Term::Weighted(weights) => {
                weighted(weights.clone()).map(move |index| plus(index as u8)).boxed()
            }
            Term::Then(first, second) => {
                first.program(input).bind(|value| second.program(value)).boxed()
            }
            Term::Branch(even, odd) => {
                if input.is_multiple_of(2) { even } else { odd }.program(input)
            }
            Term::Zip(a, b) => {
                a.program(input).zip(b.program(input)).map(|(a, b)| a.max(b)).boxed()
            }
            Term::Imperative(first, second) => {
                from_fn(move |coins| match first.program(input).run(coins)? {
                    0 => Ok(0),
                    value => second.program(value).run(coins),
                })
                .boxed()
            }
            Term::Until(body, rejected) => {
                body.program(input).until(move |value| value != rejected).boxed()
            }
            Term::Fold(body, rounds) => {
                fold(0..*rounds, input, |state, _| body.program(state)).boxed()
            }
            Term::Iterate(body, below) => iterate(input, |state| {
                body.program(state).map(|next| {
                    if next < *below {
                        ControlFlow::Break(next)
                    } else {
                        ControlFlow::Continue(next)
                    }
                })
            })
            .boxed(),
        }
    }

    /// The law and the expected ticks of a term without unbounded loops, by the monad on laws.
    pub fn meaning(&self, input: u8) -> Option<Pmf<(u8, u32)>> {
        let then = |law: Pmf<(u8, u32)>, next: &dyn Fn(u8) -> Option<Pmf<(u8, u32)>>| {
            let laws = (0..VALUES).map(next).collect::<Option<Vec<_>>>()?;
            Some(law.bind(|&(value, ticks)| {
                laws[value as usize].map(|&(value, more)| (value, ticks + more))
            }))
        };
        let from = |weights: Vec<u64>| {
            Pmf::from_weights((input..).map(|value| (value % VALUES, 0)).zip(weights)).ok()
        };
        match self {
            Term::Add(value) => Some(Pmf::pure(((input + value) % VALUES, 0))),
            Term::Flip => from(vec![1, 1]),
            Term::Tick => Some(Pmf::pure((input, 1))),
            Term::Uniform(sides) => from(vec![1; *sides as usize]),
            Term::Bernoulli(a, b) => from(vec![*b as u64, *a as u64]),
            Term::Weighted(weights) => from(weights.clone()),
            Term::Then(first, second) => {
                then(first.meaning(input)?, &|value| second.meaning(value))
            }
            Term::Branch(even, odd) => {
                if input.is_multiple_of(2) { even } else { odd }.meaning(input)
            }
            Term::Zip(a, b) => then(a.meaning(input)?, &|a| {
                Some(b.meaning(input)?.map(|&(b, ticks)| (a.max(b), ticks)))
            }),
            Term::Imperative(first, second) => then(first.meaning(input)?, &|value| match value {
                0 => Some(Pmf::pure((0, 0))),
                value => second.meaning(value),
            }),
            Term::Fold(body, rounds) => (0..*rounds)
                .try_fold(Pmf::pure((input, 0)), |law, _| then(law, &|state| body.meaning(state))),
            Term::Until(..) | Term::Iterate(..) => None,
        }
    }
}

/// Terms of depth up to 3, with or without the loops that may never end.
pub fn terms(unbounded_loops: bool) -> impl Strategy<Value = Term> {
    let leaf = prop_oneof![
        (0..VALUES).prop_map(Term::Add),
        Just(Term::Flip),
        Just(Term::Tick),
        (1..7u8).prop_map(Term::Uniform),
        (0..4i64, 1..4i64).prop_map(|(a, b)| Term::Bernoulli(a, b)),
        (0..4u64, 1..4u64, 0..4u64).prop_map(|(a, b, c)| Term::Weighted(vec![a, b, c])),
    ];
    leaf.prop_recursive(3, 8, 2, move |inner| {
        let kinds = if unbounded_loops { 9 } else { 5 };
        (0..kinds, inner.clone(), inner, 0..4u8).prop_map(|(kind, a, b, number)| {
            let (a, b) = (Box::new(a), Box::new(b));
            match kind {
                0 => Term::Then(a, b),
                1 => Term::Branch(a, b),
                2 => Term::Zip(a, b),
                3 => Term::Imperative(a, b),
                4 => Term::Fold(a, number),
                5 | 6 => Term::Until(a, number),
                _ => Term::Iterate(a, number + 1),
            }
        })
    })
}
