//! A loaded die, by the optimal method of Knuth and Yao.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use num_rational::BigRational;

use super::dice::UNDECIDED;
use crate::error::{ensure, error};
use crate::pmf::{Fraction, Weight, non_negative};
use crate::{Coins, Pmf, Random, Result};

/// An index, with probability in proportion to its weight. One weight must be positive; their sum
/// may pass 2^64. To draw items instead of indices, use [`choose_weighted`].
///
/// It takes fewer coins on average than the entropy plus 2, and no sampler takes fewer. Depth k of
/// its tree has a leaf for each index whose probability has 1 as its k-th binary digit, in the
/// order of the indices, and then the inner nodes; a coin picks the first or the second child.
/// Equal weights therefore give what [`uniform`](super::uniform) gives.
///
/// Build it once and draw often: after a few draws it makes a table, and each takes constant time.
///
/// ```
/// use coinstream::prelude::*;
///
/// assert_eq!(weighted([3, 2, 5, 0]).exact()?.prob(&0), ratio(3, 10));
/// # Ok::<(), coinstream::Error>(())
/// ```
pub fn weighted(weights: impl IntoIterator<Item = u64>) -> Weighted {
    Weighted::new(weights.into_iter().map(Weight::from).collect())
}

/// [`weighted`] with rational weights, none negative. They need not add up to 1.
pub fn weighted_rational(weights: impl IntoIterator<Item = BigRational>) -> Weighted {
    let weights = weights.into_iter().map(|weight| non_negative("a weight", &weight));
    match weights.collect::<Result<Vec<_>>>() {
        Ok(weights) => Weighted::in_proportion(&weights),
        Err(error) => Weighted(Err(error)),
    }
}

/// One of `items`, each given with its weight: the one at the index that [`weighted`] gives.
///
/// ```
/// use coinstream::prelude::*;
///
/// let loot = choose_weighted([("common", 90), ("rare", 9), ("epic", 1)]);
/// assert_eq!(loot.exact()?.prob(&"epic"), ratio(1, 100));
/// # Ok::<(), coinstream::Error>(())
/// ```
pub fn choose_weighted<T: Clone>(items: impl IntoIterator<Item = (T, u64)>) -> ChooseWeighted<T> {
    let (items, weights): (Vec<T>, Vec<u64>) = items.into_iter().unzip();
    ChooseWeighted { items: items.into(), index: weighted(weights) }
}

/// An outcome of `law`, which must have mass 1: [`weighted`] over the outcomes in ascending order.
pub fn from_pmf<T: Ord + Clone>(law: &Pmf<T>) -> ChooseWeighted<T> {
    let (outcomes, weights): (Vec<T>, Vec<Weight>) =
        law.sorted().into_iter().map(|(value, weight)| (value.clone(), weight.clone())).unzip();
    let index = if weights.iter().sum::<Weight>() == *law.denom() {
        Weighted::new(weights)
    } else {
        Weighted(Err(error!(
            InvalidParameter,
            "a law of mass {} cannot be sampled; use `given`",
            law.mass()
        )))
    };
    ChooseWeighted { items: outcomes.into(), index }
}

/// The program of [`choose_weighted`] and of [`from_pmf`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ChooseWeighted<T> {
    items: Arc<[T]>,
    index: Weighted,
}

impl<T: Clone> Random for ChooseWeighted<T> {
    type Output = T;

    fn run(&self, coins: &mut Coins) -> Result<T> {
        Ok(self.items[self.index.run(coins)?].clone())
    }
}

/// The program of [`weighted`]. Its clones share one table.
#[derive(Clone, Debug)]
#[must_use]
pub struct Weighted(Result<Arc<Die>>);

#[derive(Debug)]
struct Die {
    weights: Vec<Weight>,
    total: Weight,
    /// The index that has all the weight, if one does.
    certain: Option<usize>,
    /// Counts until the table is worth making. A die built inside `bind` is drawn only once.
    draws: AtomicU32,
    table: OnceLock<Table>,
}

impl Weighted {
    pub(super) fn new(weights: Vec<Weight>) -> Self {
        Self(Die::new(weights).map(Arc::new))
    }

    pub(super) fn in_proportion(weights: &[Fraction]) -> Self {
        Self::new(Fraction::over_common_denominator(weights).0)
    }
}

impl Random for Weighted {
    type Output = usize;

    #[inline]
    fn run(&self, coins: &mut Coins) -> Result<usize> {
        let die = self.0.as_ref().map_err(Clone::clone)?;
        match die.table.get().and_then(|table| coins.decode(|window| table.decode(window))) {
            Some(index) => Ok(index),
            None => die.draw_slowly(coins),
        }
    }
}

impl Die {
    const DRAWS_WITHOUT_TABLE: u32 = 8;

    fn new(weights: Vec<Weight>) -> Result<Self> {
        let total: Weight = weights.iter().sum();
        ensure!(!total.is_zero(), InvalidParameter, "`weighted` needs a positive weight");
        ensure!(u32::try_from(weights.len()).is_ok(), Limit, "`weighted` takes under 2^32 weights");
        let certain = weights.iter().position(|weight| *weight == total);
        Ok(Self { weights, total, certain, draws: AtomicU32::new(0), table: OnceLock::new() })
    }

    #[inline(never)]
    fn draw_slowly(&self, coins: &mut Coins) -> Result<usize> {
        if let Some(index) = self.certain {
            return Ok(index);
        }
        if let Some(trail) = coins.trail() {
            return trail.weighted(&self.weights, &self.total);
        }
        if self.table.get().is_none()
            && self.draws.fetch_add(1, Ordering::Relaxed) < Self::DRAWS_WITHOUT_TABLE
        {
            return self.descend(self.weights.clone(), 0, coins);
        }
        let table = self.table.get_or_init(|| Table::new(self));
        let mut node = 0;
        for level in &table.levels {
            node = 2 * node + coins.take(1)? as usize;
            match node.checked_sub(level.leaves.len()) {
                Some(inner) => node = inner,
                None => return Ok(table.leaves[level.leaves.start + node] as usize),
            }
        }
        self.descend(table.rests.clone(), node, coins)
    }

    /// Walks down from the inner node `node`, working out the digits on the way.
    fn descend(&self, mut rests: Vec<Weight>, mut node: usize, coins: &mut Coins) -> Result<usize> {
        loop {
            node = 2 * node + coins.take(1)? as usize;
            for (index, rest) in rests.iter_mut().enumerate() {
                if rest.next_digit(&self.total) {
                    if node == 0 {
                        return Ok(index);
                    }
                    node -= 1;
                }
            }
        }
    }
}

/// The top of the tree. The leaves of one depth are consecutive intervals of the window's values,
/// as in a canonical Huffman code.
#[derive(Debug)]
struct Table {
    /// Depth 1 and below.
    levels: Vec<Level>,
    leaves: Vec<u32>,
    /// For each value of the window's top bits, the first level that it can end in.
    first_level: Box<[u8; 1 << Self::GUIDE_BITS]>,
    /// What remains of the weights below the last level.
    rests: Vec<Weight>,
}

#[derive(Debug)]
struct Level {
    /// The 63-bit windows that end at this depth.
    windows: std::ops::Range<u64>,
    leaves: std::ops::Range<usize>,
}

impl Table {
    const GUIDE_BITS: u32 = 10;

    fn new(die: &Die) -> Self {
        // A draw gets below with probability under n / 2^depth, and then takes time n.
        let depth = (2 * die.weights.len().ilog2() + 10).min(63);
        let (mut rests, mut leaves, mut levels) = (die.weights.clone(), Vec::new(), Vec::new());
        let mut decided = 0;
        for unread in (63 - depth..63).rev() {
            let first = leaves.len();
            let digits = rests.iter_mut().map(|rest| rest.next_digit(&die.total));
            leaves.extend((0..).zip(digits).filter_map(|(index, digit)| digit.then_some(index)));
            let end = decided + (((leaves.len() - first) as u64) << unread);
            levels.push(Level { windows: decided..end, leaves: first..leaves.len() });
            decided = end;
        }
        let first_level = Box::new(std::array::from_fn(|top| {
            levels.partition_point(|level| {
                level.windows.end <= (top as u64) << (63 - Self::GUIDE_BITS)
            }) as u8
        }));
        Self { levels, leaves, first_level, rests }
    }

    #[inline(always)]
    fn decode(&self, window: u64) -> (usize, u32) {
        let mut index = usize::from(self.first_level[(window >> (64 - Self::GUIDE_BITS)) as usize]);
        while let Some(level) = self.levels.get(index) {
            if window >> 1 < level.windows.end {
                let offset = ((window >> 1) - level.windows.start) >> (62 - index);
                return (
                    self.leaves[level.leaves.start + offset as usize] as usize,
                    index as u32 + 1,
                );
            }
            index += 1;
        }
        (0, UNDECIDED)
    }
}
