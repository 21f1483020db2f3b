//! The exact privacy of Warner's randomized response.

use coinstream::prelude::*;

/// Tells the truth on heads. On tails, a second coin answers.
fn respond(truth: bool) -> impl Random<Output = bool> {
    flip().bind(move |honest| if honest { pure(truth).boxed() } else { flip().boxed() })
}

fn main() -> Result<()> {
    let (yes, no) = (respond(true).exact()?, respond(false).exact()?);
    print!("the answer, if the truth is yes:\n{}", yes.histogram(30));
    let privacy =
        yes.max_likelihood_ratio(&no).zip(no.max_likelihood_ratio(&yes)).map(|(a, b)| a.max(b));
    assert_eq!(privacy, Some(ratio(3, 1)));
    println!(
        "no answer is more than 3 times as likely under one truth as under the other: ε = ln 3"
    );
    Ok(())
}
