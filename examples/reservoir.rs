//! Reservoir sampling gives every set of 3 out of 12 items exactly the same probability.

use coinstream::{check, prelude::*, sample::Reservoir};
use itertools::Itertools;

fn main() -> Result<()> {
    // `fold` merges the 4^9 paths into at most 12 · 11 · 10 reservoirs.
    let reservoir = fold(0..12, Reservoir::new(3), |reservoir, item| {
        from_fn(move |coins| {
            let mut reservoir = reservoir.clone();
            reservoir.offer(item, coins)?;
            Ok(reservoir)
        })
    });
    let sample =
        reservoir.map(|reservoir| reservoir.into_items().into_iter().sorted().collect_vec());
    check::is_uniform(&sample, (0..12).combinations(3))?;
    println!(
        "each of the {} sets has probability {}",
        sample.exact()?.len(),
        sample.exact()?.prob(&vec![0, 5, 11])
    );
    println!("it takes {} coins on average", sample.expected_coins()?);
    Ok(())
}
