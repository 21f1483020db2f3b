//! Runs the paper's seven estimators of F₂ on one stream, and shows the coins that each takes.

mod estimators;

use coinstream::prelude::*;
use estimators::*;

fn main() -> Result<()> {
    let (n, xs, epsilon, delta) = (1024, [1, 2, 2, 3, 3, 3, 7], 0.25, 0.05);
    println!("F2 of {xs:?} is 15. The exact law of example 2, on items below 8:");
    print!("{}", example2(8, &xs)?.map(|z| z.to_integer()).exact()?);

    let examples = [
        example1(n, &xs)?.boxed(),
        example2(n, &xs)?.boxed(),
        example3(n, &xs)?.boxed(),
        example4(n, &xs, epsilon)?.boxed(),
        example5(n, &xs, epsilon)?.boxed(),
        example6(n, &xs, epsilon, delta)?.boxed(),
        example7(n, &xs, epsilon, delta)?.boxed(),
    ];
    println!("\nOn items below {n}, with ε = {epsilon} and δ = {delta}:");
    for (example, number) in examples.into_iter().zip(1..) {
        let (estimate, coins) = example.counted().run(&mut Coins::seeded(number))?;
        println!("example {number}: {:>7} from {coins:>5} coins", estimate.to_string());
    }
    Ok(())
}
