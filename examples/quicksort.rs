//! The exact expected comparisons of randomized quicksort, beside the formula 2(n + 1)·Hₙ − 4n.

use coinstream::prelude::*;

fn quicksort(items: &[i64], coins: &mut Coins) -> Result<Vec<i64>> {
    if items.is_empty() {
        return Ok(vec![]);
    }
    let mut rest = items.to_vec();
    let pivot = rest.remove(uniform(0..rest.len()).run(coins)?);
    tick().repeat(rest.len()).run(coins)?;
    let (below, above): (Vec<_>, Vec<_>) = rest.into_iter().partition(|&item| item < pivot);
    Ok([quicksort(&below, coins)?, vec![pivot], quicksort(&above, coins)?].concat())
}

fn main() -> Result<()> {
    for n in 1..=10 {
        let items: Vec<i64> = (1..=n).rev().collect();
        let sort = from_fn(|coins| quicksort(&items, coins));
        assert_eq!(sort.exact()?, Pmf::pure((1..=n).collect()));

        let harmonic: BigRational = (1..=n).map(|k| ratio(1, k)).sum();
        let comparisons = sort.expected_ticks()?;
        assert_eq!(comparisons, ratio(2 * (n + 1), 1) * harmonic - ratio(4 * n, 1));
        println!("{n:>2} items: {comparisons} comparisons");
    }
    Ok(())
}
