//! A shuffle that swaps each slot with any slot looks fine, and is caught.

use coinstream::{check, prelude::*};

fn main() {
    let swap_with_any = from_fn(|coins| {
        let mut cards = vec!['a', 'b', 'c'];
        for slot in 0..3 {
            cards.swap(slot, uniform(0..3).run(coins)?);
        }
        Ok(cards)
    });
    let failure = check::same_law(swap_with_any, shuffle(vec!['a', 'b', 'c']))
        .expect_err("the bias is found");
    println!("{failure}");
}
