//! Absorbing Markov chains, solved in rationals.
//!
//! Probability flows from the start through the strongly connected components in topological
//! order. Each component is one linear system, for the expected visits of its states; the law of
//! the outcome and the expected cost are both sums over those visits.

mod components;
mod elimination;
mod lifting;

use std::hash::Hash;
use std::ops::ControlFlow;

use foldhash::fast::FixedState;
use indexmap::{IndexMap, IndexSet};

use super::enumerate::{explore, trail};
use super::tally::{Census, Tally};
use crate::coins::Allowance;
use crate::pmf::{Fraction, Weight};
use crate::{Coins, Pmf, Result};

/// Where a step leads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    State(usize),
    Outcome(usize),
}

/// One state's step. The weights add up to less than `denom` if the step may never end.
struct Row {
    edges: Vec<(Target, Weight)>,
    denom: Weight,
    cost: Fraction,
}

/// The states that are reachable from state 0.
pub(super) struct Chain {
    rows: Vec<Row>,
}

/// Numbers values in the order in which they are first seen.
struct Numbering<T> {
    values: IndexSet<T, FixedState>,
    census: Census,
}

impl<T: Hash + Eq> Numbering<T> {
    fn new() -> Self {
        Self { values: IndexSet::default(), census: Census::default() }
    }

    fn number(&mut self, value: T, allowance: &mut Allowance) -> Result<usize> {
        let (index, new) = self.values.insert_full(value);
        if new {
            self.census.count(&self.values[index], index + 1, 0, allowance)?;
        }
        Ok(index)
    }
}

impl Chain {
    /// Explores every reachable state, and returns the chain with its outcomes by number.
    pub fn build<S: Hash + Eq + Clone, D: Hash + Eq>(
        coins: &mut Coins,
        start: &S,
        step: impl Fn(S, &mut Coins) -> Result<ControlFlow<D, S>>,
    ) -> Result<(Self, Vec<D>)> {
        let (mut states, mut outcomes) = (Numbering::new(), Numbering::new());
        states.number(start.clone(), &mut trail(coins).allowance)?;
        let (mut rows, mut row_bytes) = (Vec::new(), 0);
        while let Some(state) = states.values.get_index(rows.len()).cloned() {
            let mut targets = Pmf::empty();
            let run = |coins: &mut Coins| step(state.clone(), coins);
            let same = (rows.len() < 4).then_some(ControlFlow::eq as fn(&_, &_) -> bool);
            let cost = explore(coins, run, same, |next, trail| {
                let target = match next {
                    ControlFlow::Continue(state) => {
                        Target::State(states.number(state, &mut trail.allowance)?)
                    }
                    ControlFlow::Break(done) => {
                        Target::Outcome(outcomes.number(done, &mut trail.allowance)?)
                    }
                };
                targets.add(target, &Weight::ONE, trail.chance());
                Ok(())
            })?;
            targets.reduce();
            let (targets, weights, denom) = targets.into_parts();
            let edge_bytes = size_of::<(Target, Weight)>() as u64 + 8 * (denom.words() - 1);
            row_bytes += size_of::<Row>() as u64 + targets.len() as u64 * edge_bytes;
            let bytes = row_bytes + states.census.bytes() + outcomes.census.bytes();
            trail(coins).allowance.check_memory(bytes)?;
            rows.push(Row { edges: targets.into_iter().zip(weights).collect(), denom, cost });
        }
        Ok((Self { rows }, outcomes.values.into_iter().collect()))
    }

    /// The law of the outcome's number, and the expected cost if that law has mass 1.
    pub fn solve(&self, allowance: &mut Allowance) -> Result<(Pmf<usize>, Fraction)> {
        let components =
            components::in_topological_order(self.rows.len(), |state| self.successors(state));
        let mut flow = Flow {
            inflow: vec![Fraction::ZERO; self.rows.len()],
            outcomes: Tally::with_capacity(0),
            cost: Fraction::ZERO,
            allowance,
        };
        flow.inflow[0] = Fraction::ONE;
        for component in components.iter() {
            match *component {
                [state] => flow.through_state(state, &self.rows[state])?,
                _ => flow.through_block(component, &self.rows)?,
            }
        }
        Ok((flow.outcomes.law, flow.cost))
    }

    fn successors(&self, state: usize) -> impl Iterator<Item = usize> {
        self.rows[state].edges.iter().filter_map(|(target, _)| match *target {
            Target::State(next) => Some(next),
            Target::Outcome(_) => None,
        })
    }
}

/// The probability that has arrived so far.
struct Flow<'a> {
    /// For each state, the probability of entering its component there.
    inflow: Vec<Fraction>,
    outcomes: Tally<usize>,
    cost: Fraction,
    allowance: &'a mut Allowance,
}

impl Flow<'_> {
    fn take_inflow(&mut self, state: usize) -> Fraction {
        std::mem::replace(&mut self.inflow[state], Fraction::ZERO)
    }

    fn send(&mut self, target: Target, weight: &Weight, share: &Fraction) -> Result<()> {
        match target {
            Target::Outcome(outcome) => self.outcomes.add(outcome, weight, share, self.allowance),
            Target::State(state) => {
                self.inflow[state] += &Fraction::new(weight * &share.numer, share.denom.clone());
                self.allowance.spend_work(self.inflow[state].denom.words())
            }
        }
    }

    /// A component of one state, which at most loops to itself.
    fn through_state(&mut self, state: usize, row: &Row) -> Result<()> {
        let own_loop = row.edges.iter().find(|(target, _)| *target == Target::State(state));
        let leaving = &row.denom - own_loop.map_or(&Weight::ZERO, |(_, weight)| weight);
        if leaving.is_zero() {
            return Ok(());
        }
        // Visits divided by the row's denominator.
        let mut share = self.take_inflow(state);
        share.denom = &share.denom * &leaving;
        if share.denom.words() <= 2 {
            share = share.reduced();
        }
        for (target, weight) in
            row.edges.iter().filter(|(target, _)| *target != Target::State(state))
        {
            self.send(*target, weight, &share)?;
        }
        if !row.cost.is_zero() {
            share.numer = &share.numer * &row.denom;
            self.cost += &(&share * &row.cost);
        }
        Ok(())
    }

    fn through_block(&mut self, states: &[usize], rows: &[Row]) -> Result<()> {
        let local: foldhash::HashMap<Target, usize> =
            states.iter().map(|&state| Target::State(state)).zip(0..).collect();
        let rows: Vec<&Row> = states.iter().map(|&state| &rows[state]).collect();
        if rows.iter().flat_map(|row| &row.edges).all(|(target, _)| local.contains_key(target)) {
            // Whatever enters stays for ever.
            return Ok(());
        }

        // With share = visits / denom: denom · share − (what arrives from the block) = inflow.
        let mut equations: Vec<_> = rows
            .iter()
            .map(|row| lifting::Equation { diagonal: &row.denom, arrivals: vec![] })
            .collect();
        for (from, row) in rows.iter().enumerate() {
            for (target, weight) in &row.edges {
                if let Some(&to) = local.get(target) {
                    equations[to].arrivals.push((from, weight));
                }
            }
        }
        let inflow: Vec<Fraction> = states.iter().map(|&state| self.take_inflow(state)).collect();
        let (inflow, inflow_denom) = Fraction::over_common_denominator(&inflow);
        let (shares, denom) = lifting::solve(&equations, &inflow, self.allowance)?;
        let unit = Fraction::new(Weight::ONE, &denom * &inflow_denom);

        // Sums of integers first: a sum of fractions this long costs a gcd.
        let mut leaving = IndexMap::<Target, Weight, FixedState>::default();
        let mut cost = Fraction::ZERO;
        for (row, share) in rows.iter().zip(&shares) {
            for (target, weight) in
                row.edges.iter().filter(|(target, _)| !local.contains_key(target))
            {
                leaving.entry(*target).or_insert(Weight::ZERO).add_product(share, weight);
            }
            if !row.cost.is_zero() {
                cost += &(&Fraction::new(share * &row.denom, Weight::ONE) * &row.cost);
            }
        }
        self.cost += &(&cost * &unit);
        leaving.iter().try_for_each(|(target, weight)| self.send(*target, weight, &unit))
    }
}
