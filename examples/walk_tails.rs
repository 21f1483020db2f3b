//! Draws how often half of a walk lies in a bad set: exactly, by the theorem, and if independent.
//!
//! `cargo run --release --example walk_tails -- docs/walk-tails.svg`

use coinstream::graph::{Graph, SmallBias, Tail};
use coinstream::prelude::*;
use plotters::prelude::*;

const BITS: u64 = 5;
const VERTICES: usize = 1 << BITS;

fn is_bad(vertex: usize) -> bool {
    vertex < VERTICES / 4
}

/// The probability that at least half of the vertices are bad, for each odd length.
fn exact_tails(step: impl Fn(usize) -> Result<Pmf<usize>>) -> Result<Vec<(u64, f64)>> {
    let steps: Vec<Pmf<usize>> = (0..VERTICES).map(step).collect::<Result<_>>()?;
    let mut law = Pmf::uniform((0..VERTICES).map(|vertex| (vertex, u64::from(is_bad(vertex)))))?;
    let mut tails = vec![];
    for length in 1..=61 {
        if length % 2 == 1 {
            tails.push((
                length,
                law.prob_that(|&(_, bad)| 2 * bad >= length).to_f64().unwrap_or(0.0),
            ));
        }
        law = law.bind(|&(vertex, bad)| {
            steps[vertex].map(|&next| (next, bad + u64::from(is_bad(next))))
        });
    }
    Ok(tails)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path =
        std::env::args_os().nth(1).map_or(std::env::temp_dir().join("walk-tails.svg"), Into::into);
    let graph = SmallBias::new(BITS, 5)?;
    let (matrix, bound) = (graph.transitions()?, Tail::kl(0.25, graph.lambda().to_f64(), 0.5)?);
    let on_walk =
        exact_tails(|from| Pmf::new((0..VERTICES).map(|to| (to, matrix.prob(from, to)))))?;
    let proved: Vec<_> =
        on_walk.iter().map(|&(length, _)| (length, bound.probability(length))).collect();
    assert!(on_walk.iter().zip(&proved).all(|(exact, bound)| exact.1 <= bound.1));

    let root = SVGBackend::new(&path, (720, 420)).into_drawing_area();
    root.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&root)
        .caption("A quarter of the vertices is bad, and λ ≤ 1/8", ("sans-serif", 20))
        .margin(15)
        .x_label_area_size(45)
        .y_label_area_size(70)
        .build_cartesian_2d(0..62u64, (1e-5..1.0).log_scale())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .x_desc("length of the walk")
        .y_desc("probability that half of it is bad")
        .y_label_formatter(&|p| format!("{p:.0e}"))
        .label_style(("sans-serif", 16))
        .draw()?;
    for (name, points, colour) in [
        ("proved bound", proved, RGBColor(213, 94, 0)),
        ("exact, on the walk", on_walk, RGBColor(0, 114, 178)),
        (
            "exact, independent samples",
            exact_tails(|_| Pmf::uniform(0..VERTICES))?,
            RGBColor(90, 90, 90),
        ),
    ] {
        let style = colour.stroke_width(2);
        chart
            .draw_series(LineSeries::new(points, style))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerLeft)
        .background_style(WHITE)
        .label_font(("sans-serif", 16))
        .draw()?;
    root.present()?;
    println!("wrote {}", path.display());
    Ok(())
}
