//! `coinstream f2`, `distinct` and `merge`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use coinstream::sketch::{Algorithm, AnySketch, Blasiok, Cvm, F2, Kmv, Mergeable, Plan, Sketch};
use coinstream::{Coins, Random};
use indicatif::HumanBytes;

use crate::args::{DistinctMethod, F2Plan, Results, Stream};
use crate::input::{Batch, Batches, Sink};
use crate::output::Report;

pub fn f2(plan: F2Plan, stream: &Stream) -> Result<String> {
    let plan = match plan {
        F2Plan::Tuned => F2::plan,
        F2Plan::Paper => F2::paper_plan,
    };
    run(plan(stream.epsilon.clone(), stream.delta.clone())?, stream, read_in_parallel)
}

pub fn distinct(method: DistinctMethod, stream: &Stream) -> Result<String> {
    let (epsilon, delta) = (stream.epsilon.clone(), stream.delta.clone());
    match method {
        DistinctMethod::Kmv => run(Kmv::plan(epsilon, delta)?, stream, read_in_parallel),
        DistinctMethod::Blasiok => {
            run(Blasiok::practical_plan(epsilon, delta)?, stream, read_in_parallel)
        }
        DistinctMethod::BlasiokProved => {
            run(Blasiok::proved_plan(epsilon, delta)?, stream, read_in_parallel)
        }
        DistinctMethod::Cvm => run(Cvm::plan(u64::MAX, epsilon, delta)?, stream, read_with_coins),
    }
}

pub fn merge(paths: &[PathBuf], results: &Results) -> Result<String> {
    let (first, rest) = paths.split_first().context("there is no sketch to merge")?;
    let mut total = AnySketch::load(first)?;
    for path in rest {
        total
            .merge(&AnySketch::load(path)?)
            .with_context(|| format!("cannot merge {} with {}", path.display(), first.display()))?;
    }
    conclude(&total, total.plan().coins(), results)
}

fn run<A: Algorithm>(
    plan: Plan<A>,
    stream: &Stream,
    read: fn(&mut Sketch<A>, &Stream, &mut Coins) -> Result<()>,
) -> Result<String>
where
    AnySketch: From<Sketch<A>>,
{
    ensure!(
        plan.memory() <= stream.max_memory,
        "the plan needs {}, past the memory limit of {}; raise --epsilon, --delta or --max-memory",
        HumanBytes(plan.memory()),
        HumanBytes(stream.max_memory)
    );
    stream.coins.check_outputs(stream.results.save.as_deref(), &stream.input.files)?;
    let mut coins = stream.coins.open()?;
    let mut sketch = plan.run(&mut coins)?;
    read(&mut sketch, stream, &mut coins)?;
    conclude(&sketch.into(), stream.coins.finish(coins)?, &stream.results)
}

fn conclude(sketch: &AnySketch, coins: u64, results: &Results) -> Result<String> {
    let report = Report::default().sketch(sketch, coins)?;
    results.save.iter().try_for_each(|path| sketch.save(path))?;
    Ok(report.render(results.json))
}

impl<A: Mergeable> Sink for Sketch<A> {
    fn take<'a>(&mut self, items: impl Iterator<Item = &'a [u8]>) -> coinstream::Result<()> {
        self.update_all(items)
    }
}

impl Sink for (&mut Sketch<Cvm>, &mut Coins) {
    fn take<'a>(&mut self, items: impl Iterator<Item = &'a [u8]>) -> coinstream::Result<()> {
        self.0.update_all_with(items, self.1)
    }
}

fn read_with_coins(sketch: &mut Sketch<Cvm>, stream: &Stream, coins: &mut Coins) -> Result<()> {
    drain(&Mutex::new(Batches::new(&stream.input)?), &mut (sketch, coins))
}

/// Each thread takes batches into a sketch of its own. Merging makes the order irrelevant.
fn read_in_parallel<A: Mergeable>(
    sketch: &mut Sketch<A>,
    stream: &Stream,
    _: &mut Coins,
) -> Result<()> {
    let batches = Batches::new(&stream.input)?;
    let cores =
        stream.threads.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let threads = (cores as u64)
        .min(stream.max_memory / sketch.plan().memory().max(1))
        .min(batches.useful_threads());
    let batches = &Mutex::new(batches);
    std::thread::scope(|scope| {
        let helper = |_| {
            let mut part = sketch.clone();
            // A thread that cannot start leaves its share to the others.
            std::thread::Builder::new()
                .spawn_scoped(scope, move || drain(batches, &mut part).map(|()| part))
                .ok()
        };
        let helpers: Vec<_> = (1..threads).filter_map(helper).collect();
        drain(batches, sketch)?;
        helpers.into_iter().try_for_each(|helper| {
            let part = helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            Ok(sketch.merge(&part)?)
        })
    })
}

fn drain(batches: &Mutex<Batches<'_>>, sink: &mut impl Sink) -> Result<()> {
    let (batches, mut batch) =
        (|| batches.lock().unwrap_or_else(PoisonError::into_inner), Batch::default());
    let mut take_all = || {
        while batches().next(&mut batch)? {
            batch.pour(sink)?;
        }
        Ok(())
    };
    take_all().inspect_err(|_| batches().abandon())
}
