//! One program, three ways: enumerated exactly, run on real entropy, and replayed from its tape.

use coinstream::prelude::*;
use coinstream::sketch::F2;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a text file to sketch")?;
    let text = std::fs::read(&path).map_err(|cause| format!("{}: {cause}", path.display()))?;
    let words = || text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());

    println!("Exact: two values of a pairwise independent hash into 0..3");
    let family = pseudo::hash(2, 3, pseudo::nat(3)?)?;
    print!("{}", from_fn(|coins| family.sample().run(coins)?.at_many(&[0, 2])).exact()?);

    let plan = F2::plan(ratio(1, 10), ratio(1, 100))?;
    let second_moment = from_fn(|coins| {
        let mut sketch = plan.run(coins)?;
        sketch.update_all(words())?;
        Ok(sketch.estimate()?.value())
    });

    let (source, coins) = match Coins::hardware() {
        Ok(coins) => ("the CPU's entropy".into(), coins),
        Err(cause) => (format!("the operating system's entropy ({cause})"), Coins::os()),
    };
    let mut coins = coins.recording();
    let live = second_moment.run(&mut coins)?;
    println!(
        "\nLive: F2 of the words of {} is about {live}, from {} coins of {source}",
        path.display(),
        coins.used()
    );

    let replayed =
        second_moment.run(&mut Coins::replay(coins.tape().ok_or("nothing was recorded")?))?;
    println!("Replayed from the tape: {replayed}");
    assert_eq!(replayed, live);
    Ok(())
}
