//! A cut of at least half the edges, with no coins at all.
//!
//! A random side for each vertex cuts half the edges on average, and that needs only pairwise
//! independence. So some seed of a small family does as well, and a search finds it.

use coinstream::prelude::*;

fn main() -> Result<()> {
    let vertices = 200;
    let pairs = (0..vertices).flat_map(|u| (0..u).map(move |v| (u, v)));
    let edges: Vec<(u64, u64)> = pairs.filter(|(u, v)| (u * u + 3 * v) % 11 == 0).collect();

    let sides = pseudo::hash(2, vertices.into(), pseudo::list(vec!["left", "right"])?)?;
    let cut = |side: &pseudo::HashFunction<_>| {
        edges.iter().filter(|&&(u, v)| side.at(u) != side.at(v)).count()
    };
    let (seed, side) = pseudo::find_seed(&sides, |side| 2 * cut(side) >= edges.len())?
        .expect("some seed meets the mean");

    print!("{}", sides.describe());
    println!("seed {seed} cuts {} of {} edges", cut(&side), edges.len());
    Ok(())
}
