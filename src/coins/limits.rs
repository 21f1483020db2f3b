//! How far the engines may go.

use crate::Result;
use crate::error::ensure;

/// Limits on an enumeration, applied with [`Random::within`](crate::Random::within).
///
/// Past one, the engine stops with an error that says what grew.
///
/// ```
/// use coinstream::{Limits, prelude::*};
///
/// let dice = uniform(0..6).repeat(4);
/// assert_eq!(dice.exact()?.len(), 1296);
/// assert!(dice.within(Limits::default().paths(1000)).exact().is_err());
/// # Ok::<(), coinstream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Limits {
    paths: u64,
    states: u64,
    depth: u64,
    memory: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { paths: 1 << 25, states: 1 << 22, depth: 10_000, memory: 1 << 29 }
    }
}

impl Limits {
    /// The most runs of the program or of a loop's step; 2^25 by default. It also limits the
    /// draws and the arithmetic, to what that many short runs would take.
    pub fn paths(self, paths: u64) -> Self {
        Self { paths, ..self }
    }

    /// The most states of one loop, and outcomes of one law; 2^22 by default.
    pub fn states(self, states: u64) -> Self {
        Self { states, ..self }
    }

    /// The most random choices in one run; 10 000 by default. A whole loop counts as one.
    pub fn depth(self, depth: u64) -> Self {
        Self { depth, ..self }
    }

    /// The most bytes in one table of states or outcomes, as estimated from the bytes that they
    /// hash; 512 MiB by default.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }
}

/// A unit of work is a draw, or a few words of arithmetic: some nanoseconds.
const WORK_PER_PATH: u64 = 12;

const TOO_BROAD: &str = "merge equal states with `fold` or `iterate`, take `bounds` at a smaller \
                         depth, or raise `Limits::paths`";

/// What an enumeration has spent of its limits.
#[derive(Default)]
pub(crate) struct Allowance {
    pub limits: Limits,
    paths: u64,
    work: u64,
}

impl Allowance {
    #[inline]
    pub fn spend_path(&mut self, draws: u64) -> Result<()> {
        self.paths += 1;
        self.foresee_paths(0)?;
        self.spend_work(draws + 1)
    }

    /// Fails now if `more` paths would pass the limit later.
    #[inline]
    pub fn foresee_paths(&self, more: u64) -> Result<()> {
        let limit = self.limits.paths;
        ensure!(
            self.paths.saturating_add(more) <= limit,
            Limit,
            "the program has more than {limit} paths; {TOO_BROAD}"
        );
        Ok(())
    }

    #[inline]
    pub fn spend_work(&mut self, work: u64) -> Result<()> {
        self.work = self.work.saturating_add(work);
        let limit = self.limits.paths;
        ensure!(
            self.work / WORK_PER_PATH <= limit,
            Limit,
            "the program's paths, or the numbers in its probabilities, grew so long that they \
             take more work than the limit of {limit} paths allows; {TOO_BROAD}"
        );
        Ok(())
    }

    #[inline]
    pub fn check_depth(&self, depth: u64) -> Result<()> {
        let limit = self.limits.depth;
        ensure!(
            depth <= limit,
            Limit,
            "a path of the program has a depth of more than {limit} choices; write its loop with \
             `fold`, `iterate` or `until`, use `bounds`, or raise `Limits::depth`"
        );
        Ok(())
    }

    #[inline]
    pub fn check_states(&self, states: usize) -> Result<()> {
        let limit = self.limits.states;
        ensure!(
            states as u64 <= limit,
            Limit,
            "the program has more than {limit} states or outcomes; keep less in the state of \
             `fold` or `iterate`, use `bounds` if they are infinite, or raise `Limits::states`"
        );
        Ok(())
    }

    pub fn check_memory(&self, bytes: u64) -> Result<()> {
        let limit = self.limits.memory;
        ensure!(
            bytes <= limit,
            Limit,
            "the program's states and outcomes take more than {limit} bytes; if they grow without \
             end, cap them or use `bounds`, and otherwise keep less in the state of `fold` or \
             `iterate`, or raise `Limits::memory`"
        );
        Ok(())
    }
}
