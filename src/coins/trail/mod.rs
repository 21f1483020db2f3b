//! The trail of choices: the source that the exact engine puts behind [`Coins`](super::Coins).
//!
//! The engine reruns a program once for each path through its tree of choices. A draw that the
//! trail has seen is answered as before; a *fresh* one, past the trail's end, extends it. Between
//! runs the trail advances like an odometer.
//!
//! A loop is explored in a [`Frame`] of its own, on top of the choices that led to it, and then
//! stands in the trail as one choice.

mod cost;
mod stash;

use std::any::Any;
use std::rc::Rc;

use self::cost::CoinCosts;
use self::stash::Stashed;
use super::Allowance;
use crate::error::error;
use crate::pmf::{Fraction, Weight};
use crate::{Error, Result};

/// The cost whose expectation is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Meter {
    Off,
    Coins,
    Ticks,
}

pub(crate) struct Trail {
    pub allowance: Allowance,
    pub meter: Meter,
    choices: Vec<Choice>,
    /// The choice that answers the next draw.
    cursor: usize,
    frame: Frame,
    /// What ended the enumeration. It is kept here, since a program may swallow an error.
    fault: Option<Error>,
    coin_costs: CoinCosts,
}

/// One exploration: of the whole program, or of one step of a loop.
pub(crate) struct Frame {
    /// The first choice that belongs to it.
    base: usize,
    /// The expected cost so far: each charge, times the probability of reaching it.
    cost: Fraction,
    /// Whether what runs now has been charged for already.
    prepaid: bool,
    /// Whether this path has entered a loop that never ends.
    stuck: bool,
}

struct Choice {
    options: Options,
    taken: u64,
    /// The options from here on are not visited.
    end: u64,
    /// The probability of the frame's path up to and including this choice.
    chance: Fraction,
    /// How many choices up to here have more than one option.
    depth: u64,
}

enum Options {
    Uniform(u64),
    Weighted(Box<Odds>),
    /// A rejection loop. The choices of its accepted attempt follow; this holds the last such.
    Rejection(Vec<u64>),
}

struct Odds {
    weights: Vec<Weight>,
    total: Weight,
    /// The outcomes, if this choice is the summary of a loop.
    outcomes: Option<Stashed>,
}

#[inline]
fn chance_of(path: &[Choice]) -> &Fraction {
    static CERTAIN: Fraction = Fraction::ONE;
    path.last().map_or(&CERTAIN, |last| &last.chance)
}

impl Frame {
    fn at(base: usize) -> Self {
        Self { base, cost: Fraction::ZERO, prepaid: false, stuck: false }
    }
}

/// Answering a program's draws.
impl Trail {
    pub fn new(meter: Meter) -> Self {
        Self {
            allowance: Allowance::default(),
            meter,
            choices: Vec::new(),
            cursor: 0,
            frame: Frame::at(0),
            fault: None,
            coin_costs: CoinCosts::default(),
        }
    }

    /// One of `count` equally likely options, at the cost of the Fast Dice Roller.
    #[inline]
    pub fn uniform(&mut self, count: u64) -> Result<u64> {
        let Some(choice) = self.choices.get(self.cursor) else { return self.fresh_uniform(count) };
        if !matches!(choice.options, Options::Uniform(before) if before == count) {
            return Err(self.nondeterministic());
        }
        self.cursor += 1;
        Ok(choice.taken)
    }

    fn fresh_uniform(&mut self, count: u64) -> Result<u64> {
        if self.meter == Meter::Coins {
            let cost = self.coin_costs.uniform(count, &mut self.allowance);
            let cost = cost.map_err(|error| self.fail(error))?;
            self.charge(&cost);
        }
        let share = Fraction::new(Weight::ONE, count.into());
        self.push(Options::Uniform(count), 0..count, &share)
    }

    /// An index in proportion to `weights`, at the cost of the Knuth–Yao sampler.
    pub fn weighted(&mut self, weights: &[Weight], total: &Weight) -> Result<usize> {
        let Some(choice) = self.choices.get(self.cursor) else {
            if self.meter == Meter::Coins {
                let cost = cost::weighted(weights, total, &mut self.allowance);
                let cost = cost.map_err(|error| self.fail(error))?;
                self.charge(&cost);
            }
            let odds = Odds { weights: weights.to_vec(), total: total.clone(), outcomes: None };
            return self.push_odds(odds);
        };
        let taken = choice.taken as usize;
        match &choice.options {
            Options::Weighted(odds)
                if odds.outcomes.is_none()
                    && (odds.weights.len(), &odds.total) == (weights.len(), total)
                    && odds.weights[taken] == weights[taken] =>
            {
                self.cursor += 1;
                Ok(taken)
            }
            _ => Err(self.nondeterministic()),
        }
    }

    /// A choice among more options than any enumeration could visit.
    pub fn too_many_options(&mut self, bits: u64) -> Error {
        self.fail(error!(
            Limit,
            "one draw has at least 2^{bits} outcomes, which are too many paths to enumerate; \
             test a smaller instance, or use `bounds` or `check::sampled_law`"
        ))
    }

    pub fn tick(&mut self) {
        if self.meter == Meter::Ticks && self.is_fresh() {
            self.charge(&Fraction::ONE);
        }
    }

    /// Whether no earlier path has come this way.
    #[inline]
    pub fn is_fresh(&self) -> bool {
        self.cursor == self.choices.len()
    }

    /// Adds the cost of something fresh. By linearity, no joint law of costs is ever needed.
    pub fn charge(&mut self, cost: &Fraction) {
        if !self.frame.prepaid && !cost.is_zero() {
            let share = self.chance() * cost;
            self.frame.cost += &share;
        }
    }

    /// The probability of the frame's path so far.
    #[inline]
    pub fn chance(&self) -> &Fraction {
        chance_of(&self.choices[self.frame.base..self.cursor])
    }

    /// [`Trail::chance`], and the allowance to charge for recording it.
    #[inline]
    pub fn chance_and_allowance(&mut self) -> (&Fraction, &mut Allowance) {
        (chance_of(&self.choices[self.frame.base..self.cursor]), &mut self.allowance)
    }

    fn push_odds(&mut self, odds: Odds) -> Result<usize> {
        let Some(first) = odds.weights.iter().position(|weight| !weight.is_zero()) else {
            return Err(self.never_ends());
        };
        let share = Fraction::new(odds.weights[first].clone(), odds.total.clone());
        let visits = first as u64..odds.weights.len() as u64;
        self.push(Options::Weighted(Box::new(odds)), visits, &share).map(|taken| taken as usize)
    }

    #[inline(always)]
    fn push(
        &mut self,
        options: Options,
        visits: std::ops::Range<u64>,
        share: &Fraction,
    ) -> Result<u64> {
        if self.frame.stuck {
            return Err(self.never_ends());
        }
        let (taken, end) = (visits.start, visits.end);
        let depth = self.choices.last().map_or(0, |last| last.depth) + u64::from(end - taken > 1);
        let chance = self.chance() * share;
        let allowed = (self.allowance.check_depth(depth))
            .and_then(|()| self.allowance.check_states(self.choices.len()))
            .and_then(|()| self.allowance.foresee_paths(end - taken))
            .and_then(|()| self.allowance.spend_work(chance.denom.words()));
        allowed.map_err(|error| self.fail(error))?;
        self.choices.push(Choice { options, taken, end, chance, depth });
        self.cursor += 1;
        Ok(taken)
    }

    /// Ends the enumeration, and returns the first error that did.
    #[cold]
    pub fn fail(&mut self, error: Error) -> Error {
        self.fault.get_or_insert(error).clone()
    }

    #[cold]
    pub fn nondeterministic(&mut self) -> Error {
        self.fail(nondeterministic())
    }

    /// Gives up this path, whose probability goes missing from the law.
    #[cold]
    pub fn never_ends(&mut self) -> Error {
        self.frame.stuck = true;
        error!(NeverEnds, "a loop of the program never ends")
    }
}

pub(crate) fn nondeterministic() -> Error {
    error!(
        Nondeterministic,
        "the program is not a function of its coins: rerun on the same ones, it behaved \
         differently; does it read a clock, another generator or mutable state?"
    )
}

/// Visiting the paths.
impl Trail {
    /// Opens a frame at a fresh place, and returns the one that it suspends.
    #[inline]
    pub fn enter(&mut self) -> Frame {
        std::mem::replace(&mut self.frame, Frame::at(self.cursor))
    }

    /// Closes the frame, and returns its expected cost.
    #[inline]
    pub fn leave(&mut self, outer: Frame) -> Fraction {
        self.cursor = self.frame.base;
        self.choices.truncate(self.cursor);
        std::mem::replace(&mut self.frame, outer).cost
    }

    /// Counts the path that began at `start`, and judges it as [`Trail::conclude_attempt`] does.
    #[inline(always)]
    pub fn conclude<T>(&mut self, start: usize, result: Result<T>) -> Result<Option<T>> {
        let spent = self.allowance.spend_path((self.cursor - start) as u64);
        let value = self.conclude_attempt(result)?;
        spent.map(|()| value).map_err(|error| self.fail(error))
    }

    /// Judges what a run returned. `None` stands for a run that never ends.
    #[inline(always)]
    pub fn conclude_attempt<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        if std::mem::take(&mut self.frame.stuck) {
            return Ok(None);
        }
        result.map(Some).map_err(|error| self.fail(error))
    }

    #[inline]
    pub fn cursor(&self) -> usize {
        self.cursor
    }

    /// Goes back to `start`, to run the same path again.
    pub fn rewind(&mut self, start: usize) {
        self.cursor = start;
    }

    /// Turns the odometer of the choices from `start` on, and goes back there. It is `false` when
    /// all their paths have been visited.
    #[inline(always)]
    pub fn advance(&mut self, start: usize) -> bool {
        self.cursor = start;
        if let Some(Choice { options: Options::Uniform(_), taken, end, .. }) =
            self.choices[start..].last_mut()
            && *taken + 1 < *end
        {
            *taken += 1;
            return true;
        }
        self.carry(start)
    }

    fn carry(&mut self, start: usize) -> bool {
        while self.choices.len() > start {
            let last = self.choices.len() - 1;
            let choice = &mut self.choices[last];
            choice.taken += 1;
            if choice.taken >= choice.end {
                self.choices.pop();
            } else if let Options::Weighted(odds) = &choice.options {
                let weight = &odds.weights[choice.taken as usize];
                if !weight.is_zero() {
                    let share = Fraction::new(weight.clone(), odds.total.clone());
                    self.choices[last].chance =
                        chance_of(&self.choices[self.frame.base..last]) * &share;
                    return true;
                }
            } else {
                return true;
            }
        }
        false
    }

    /// Says whether what runs from now on is charged for already, and returns what was said before.
    pub fn set_prepaid(&mut self, prepaid: bool) -> bool {
        std::mem::replace(&mut self.frame.prepaid, prepaid)
    }

    /// The options taken from `start` to the cursor.
    pub fn path(&self, start: usize) -> impl Iterator<Item = u64> {
        self.choices[start..self.cursor].iter().map(|choice| choice.taken)
    }
}

/// Loops as single choices.
impl Trail {
    /// Appends a solved loop, whose weights may add up to less than `total`, and leaves the cursor
    /// before it.
    pub fn push_summary(
        &mut self,
        outcomes: Rc<dyn Any>,
        weights: Vec<Weight>,
        total: Weight,
    ) -> Result<()> {
        self.push_odds(Odds { weights, total, outcomes: Some(Stashed::new(outcomes)) })?;
        self.cursor -= 1;
        Ok(())
    }

    /// The outcomes of the solved loop at the cursor, and the index of the one to take.
    pub fn summary(&mut self) -> Result<(Rc<dyn Any>, usize)> {
        let choice = &self.choices[self.cursor];
        if let Options::Weighted(odds) = &choice.options
            && let Some(stashed) = &odds.outcomes
        {
            let summary = stashed.get().map(|outcomes| (outcomes, choice.taken as usize));
            self.cursor += 1;
            return summary.map_err(|error| self.fail(error));
        }
        Err(self.nondeterministic())
    }

    /// Appends a rejection loop, which multiplies the probability of an accepted attempt by the
    /// expected number of `attempts`, and leaves the cursor before it.
    pub fn push_rejection(&mut self, last_accepted: Vec<u64>, attempts: &Fraction) -> Result<()> {
        self.push(Options::Rejection(last_accepted), 0..1, attempts)?;
        self.cursor -= 1;
        Ok(())
    }

    /// Steps into the rejection loop at the cursor, and returns where its attempt starts.
    pub fn begin_attempt(&mut self) -> Result<usize> {
        if !matches!(self.choices[self.cursor].options, Options::Rejection(_)) {
            return Err(self.nondeterministic());
        }
        self.cursor += 1;
        Ok(self.cursor)
    }

    /// If the attempt from `start` is the last accepted one, keeps the odometer from the rejected
    /// ones after it: a run that entered those would have no value to go on with.
    pub fn accept_attempt(&mut self, start: usize) {
        if let Options::Rejection(last) = &self.choices[start - 1].options
            && self.path(start).eq(last.iter().copied())
        {
            let attempt = &mut self.choices[start..self.cursor];
            attempt.iter_mut().for_each(|choice| choice.end = choice.taken + 1);
        }
    }
}
