//! The coins that the flags ask for, and the files that a run must not destroy.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use coinstream::{Coins, Tape};
use same_file::Handle;

use crate::args::{CoinSource, Entropy};
use crate::output::remark;

impl CoinSource {
    pub fn open(&self) -> Result<Coins> {
        let coins = match (self.seed, &self.replay, self.entropy) {
            (Some(seed), ..) => Coins::seeded(seed),
            (_, Some(tape), _) => Coins::replay(Tape::load(tape)?),
            (.., Some(Entropy::Hardware)) => Coins::hardware().context("--entropy hardware")?,
            (.., Some(Entropy::Os) | None) => Coins::os(),
        };
        Ok(if self.record.is_some() { coins.recording() } else { coins })
    }

    /// Writes the tape, if one is wanted, and returns the number of coins used.
    pub fn finish(&self, mut coins: Coins) -> Result<u64> {
        if let Err(leftover) = coins.finish_replay() {
            remark(format_args!("warning: {leftover}; was it recorded with other options?"));
        }
        if let Some((path, tape)) = self.record.as_ref().zip(coins.tape()) {
            tape.save(path)?;
        }
        Ok(coins.used())
    }

    /// Refuses, before any work is done, to record or `save` over what the run reads or over each
    /// other, or where no file can be.
    pub fn check_outputs(&self, save: Option<&Path>, inputs: &[PathBuf]) -> Result<()> {
        let mut places = Vec::new();
        for (flag, output) in [("--save", save), ("--record", self.record.as_deref())] {
            let Some(output) = output else { continue };
            let name = output.display();
            let absolute = std::path::absolute(output)?;
            let folder = absolute
                .parent()
                .unwrap_or(&absolute)
                .canonicalize()
                .with_context(|| format!("{flag} {name}"))?;
            let place = output
                .canonicalize()
                .unwrap_or_else(|_| folder.join(output.file_name().unwrap_or_default()));
            ensure!(!places.contains(&place), "--save and --record both name {name}");
            places.push(place);

            if let Some(existing) = regular_file(output) {
                let open = |input: &PathBuf| {
                    if input == "-" { Handle::stdin().ok() } else { regular_file(input) }
                };
                let is_read = inputs
                    .iter()
                    .chain(&self.replay)
                    .filter_map(open)
                    .any(|input| input == existing);
                ensure!(!is_read, "{flag} would overwrite {name}, which this run reads");
            }
        }
        Ok(())
    }
}

/// Merely opening a named pipe would disturb its other end.
fn regular_file(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}
