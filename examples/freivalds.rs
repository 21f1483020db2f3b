//! Freivalds' check of a matrix product: its exact error, and that error lowered on a walk.

use coinstream::prelude::*;

type Matrix = Vec<Vec<i64>>;

fn times(matrix: &Matrix, vector: &[i64]) -> Vec<i64> {
    matrix.iter().map(|row| row.iter().zip(vector).map(|(a, b)| a * b).sum()).collect()
}

/// Whether a random vector of zeros and ones shows that a·b ≠ c.
fn refutes([a, b, c]: &[Matrix; 3]) -> impl Random<Output = bool> {
    flip()
        .map(i64::from)
        .repeat(a.len())
        .map(|vector| times(a, &times(b, &vector)) != times(c, &vector))
}

/// A matrix, the identity, and their product with one wrong entry.
fn wrong_product(size: i64) -> [Matrix; 3] {
    let matrix = |entry: fn(i64, i64) -> i64| {
        (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
    };
    [
        matrix(|i, j| i * j % 7),
        matrix(|i, j| (i == j).into()),
        matrix(|i, j| i * j % 7 + i64::from((i, j) == (1, 2))),
    ]
}

fn main() -> Result<()> {
    let small = wrong_product(4);
    for rounds in 1..=3 {
        let missed = refutes(&small).repeat(rounds).exact()?.prob(&vec![false; rounds]);
        println!("{rounds} rounds miss the wrong entry with probability {missed}");
    }

    let large = wrong_product(512);
    let sure = pseudo::any_of(refutes(&large), 512, ratio(1, 2), ratio(1, 1 << 40))?;
    println!(
        "for 512 × 512 and an error of 2^-40, a walk takes {} rounds and {} coins; independent rounds take {} coins",
        sure.runs(),
        sure.seed_bits(),
        sure.independent_bits()
    );
    assert!(sure.run(&mut Coins::seeded(1))?);
    Ok(())
}
