//! A program as a `proptest` strategy that shrinks its tape.

use std::fmt::{self, Debug};
use std::rc::Rc;

use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use rand_core::SeedableRng;

use crate::{Coins, Random};

/// A generating run that needs more coins is an error.
const MAX_COINS: u64 = 1 << 24;

/// The values of `program`, with its law. A failing one shrinks to that of a shorter tape, or of
/// one with more zeros, so it is always a value that the program can give.
///
/// ```
/// use coinstream::{check, prelude::*};
/// use proptest::prelude::*;
///
/// proptest!(|(deck in check::strategy(shuffle(vec![1, 2, 3, 4])))| {
///     prop_assert_eq!(deck.iter().sum::<i32>(), 10);
/// });
/// ```
pub fn strategy<P: Random<Output: Clone + Debug>>(program: P) -> impl Strategy<Value = P::Output> {
    Tapes(Rc::new(program))
}

struct Tapes<P>(Rc<P>);

impl<P> Debug for Tapes<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("coinstream::check::strategy(..)")
    }
}

impl<P: Random<Output: Clone + Debug>> Strategy for Tapes<P> {
    type Tree = Shrinker<P>;
    type Value = P::Output;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let coins = Coins::from_rng(rand_chacha::ChaCha20Rng::from_rng(runner.rng()));
        let failing =
            Case::run(&self.0, coins.with_budget(MAX_COINS)).map_err(|error| error.to_string())?;
        Ok(Shrinker {
            program: self.0.clone(),
            edits: edits(failing.tape.len()),
            failing,
            trial: None,
            progress: false,
        })
    }
}

struct Case<T> {
    value: T,
    tape: Vec<bool>,
}

impl<T> Case<T> {
    fn run(program: impl Random<Output = T>, coins: Coins) -> crate::Result<Self> {
        let mut coins = coins.recording();
        let value = program.run(&mut coins)?;
        Ok(Self { value, tape: coins.tape().unwrap_or_default().iter().collect() })
    }
}

/// What to do to a span of coins.
#[derive(Clone, Copy)]
enum Edit {
    Delete,
    Clear,
    /// Turns 1… into 011…1, as subtraction does.
    Borrow,
}

type Edits = Box<dyn Iterator<Item = (Edit, std::ops::Range<usize>)>>;

/// One pass over a tape: long spans first, then every short one.
fn edits(len: usize) -> Edits {
    let long = std::iter::successors(Some(len), |size| Some(size / 2)).take_while(|&size| size > 8);
    let spans = long.chain((1..=8).rev()).flat_map(move |size| {
        (0..len).step_by(if size > 8 { size / 2 } else { 1 }).map(move |start| start..start + size)
    });
    Box::new(spans.flat_map(|span| {
        [Edit::Delete, Edit::Clear, Edit::Borrow].map(|edit| (edit, span.clone()))
    }))
}

struct Shrinker<P: Random> {
    program: Rc<P>,
    /// The simplest case that is known to fail.
    failing: Case<P::Output>,
    /// The simpler one that is being tested.
    trial: Option<Case<P::Output>>,
    edits: Edits,
    /// Whether this pass of edits has found something, so that another may too.
    progress: bool,
}

impl<P: Random> Shrinker<P> {
    fn next_trial(&mut self) -> bool {
        loop {
            let Some((edit, span)) = self.edits.next() else {
                if !std::mem::take(&mut self.progress) {
                    return false;
                }
                self.edits = edits(self.failing.tape.len());
                continue;
            };
            self.trial = self.edited(edit, span);
            if self.trial.is_some() {
                return true;
            }
        }
    }

    /// The case of the edited tape, if it is shorter, or as long and smaller.
    fn edited(&self, edit: Edit, span: std::ops::Range<usize>) -> Option<Case<P::Output>> {
        let old = &self.failing.tape;
        let (mut tape, span) = (old.clone(), span.start..span.end.min(old.len()));
        match (edit, tape.get_mut(span.clone())?) {
            (Edit::Delete, _) => drop(tape.drain(span)),
            (Edit::Clear, coins) => coins.fill(false),
            (Edit::Borrow, [first @ true, rest @ ..]) => {
                *first = false;
                rest.fill(true);
            }
            (Edit::Borrow, _) => return None,
        }
        tape.resize(old.len(), false);
        let case = Case::run(&self.program, Coins::replay(tape.into_iter().collect())).ok()?;
        ((case.tape.len(), &case.tape) < (old.len(), old)).then_some(case)
    }
}

impl<P: Random<Output: Clone + Debug>> ValueTree for Shrinker<P> {
    type Value = P::Output;

    fn current(&self) -> P::Output {
        self.trial.as_ref().unwrap_or(&self.failing).value.clone()
    }

    fn simplify(&mut self) -> bool {
        if let Some(trial) = self.trial.take() {
            (self.failing, self.progress) = (trial, true);
        }
        self.next_trial()
    }

    fn complicate(&mut self) -> bool {
        // With no edit left, this goes back to the failing case.
        self.trial.take().is_some() && {
            self.next_trial();
            true
        }
    }
}
