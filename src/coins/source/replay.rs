//! Feeding a tape to a program, and noticing where the program leaves it.

use std::iter::Peekable;

use crate::coins::block::Block;
use crate::coins::tape::Frame;
use crate::error::{ensure, error};
use crate::{Error, Result};

pub(in crate::coins) struct Replay {
    frames: Peekable<Box<dyn Iterator<Item = Result<Frame>> + Send>>,
    /// Whether the tape is known to have checkpoints. One without any ignores the program's.
    labelled: bool,
    /// The first mismatch at a checkpoint that was ignored: the one to report, should a tape that
    /// is read piece by piece turn out to have checkpoints after all.
    ignored: Option<Error>,
}

impl Replay {
    pub fn new(
        frames: impl Iterator<Item = Result<Frame>> + Send + 'static,
        labelled: bool,
    ) -> Self {
        let frames: Box<dyn Iterator<Item = _> + Send> = Box::new(frames);
        Self { frames: frames.peekable(), labelled, ignored: None }
    }

    /// The label of the next frame, if that is a checkpoint. A fault of the file stays next.
    fn next_label(&mut self) -> Result<Option<String>> {
        match self.frames.peek() {
            Some(Err(fault)) => Err(fault.clone()),
            Some(Ok(Frame::Checkpoint(label))) => {
                self.ignored.clone().map_or(Ok(Some(label.clone())), Err)
            }
            _ => Ok(None),
        }
    }

    pub fn next_block(&mut self, position: u64) -> Result<Block> {
        if let Some(label) = self.next_label()? {
            return Err(mismatch(position, "draws a coin", &checkpoint(&label)));
        }
        match self.frames.next() {
            Some(Ok(Frame::Coins(block))) => Ok(block),
            _ => Err(error!(
                TapeEnded,
                "the tape ended at position {position}, and the program needs more coins"
            )),
        }
    }

    /// Checks the program's checkpoint. The tape has its own only between blocks.
    pub fn checkpoint(&mut self, label: &str, position: u64, at_boundary: bool) -> Result<()> {
        let recorded = if at_boundary { self.next_label()? } else { None };
        let differs =
            |theirs: &str| mismatch(position, &format!("is at {}", checkpoint(label)), theirs);
        match recorded {
            Some(recorded) if recorded == label => {
                self.frames.next();
                self.labelled = true;
            }
            Some(recorded) => return Err(differs(&checkpoint(&recorded))),
            None if self.labelled => return Err(differs("no checkpoint")),
            None => drop(self.ignored.get_or_insert_with(|| differs("no checkpoint"))),
        }
        Ok(())
    }

    pub fn finish(&mut self, position: u64, at_boundary: bool) -> Result<()> {
        if at_boundary && let Some(label) = self.next_label()? {
            return Err(mismatch(position, "has ended", &checkpoint(&label)));
        }
        ensure!(
            at_boundary && self.frames.peek().is_none(),
            TapeMismatch,
            "the program used {position} coins, and the tape has more"
        );
        Ok(())
    }
}

fn checkpoint(label: &str) -> String {
    format!("the checkpoint {label:?}")
}

fn mismatch(position: u64, program: &str, tape: &str) -> Error {
    error!(
        TapeMismatch,
        "the program leaves its tape at position {position}: it {program} where the tape has {tape}"
    )
}
