//! What lies behind the window: the current block, the budget and the recordings.
//!
//! All bookkeeping happens once a block, so a draw pays nothing for it.

use std::io::Write;

use super::WINDOW;
use super::block::{Block, word_in};
use super::source::Source;
use super::tape::{Tape, TapeWriter, check_label};
use crate::Result;
use crate::error::ensure;

pub(super) struct Stream {
    source: Source,
    block: Block,
    /// The number of coins consumed before this block.
    start: u64,
    /// The first coin of the block that has not been lent to the window.
    cursor: usize,
    /// Where the block or the budget ends, whichever is first.
    stop: usize,
    /// The position that the stream may not pass.
    budget: u64,
    /// The first coin of the block that the recordings lack.
    recorded: usize,
    tape: Option<Tape>,
    file: Option<TapeWriter<Box<dyn Write + Send>>>,
    ran_dry: bool,
}

impl Stream {
    pub fn new(source: Source) -> Self {
        Self {
            source,
            block: Block::default(),
            start: 0,
            cursor: 0,
            stop: 0,
            budget: u64::MAX,
            recorded: 0,
            tape: None,
            file: None,
            ran_dry: false,
        }
    }

    pub fn source_name(&self) -> &'static str {
        self.source.name()
    }

    pub fn is_secret(&self) -> bool {
        self.source.is_secret()
    }

    pub fn ran_dry(&self) -> bool {
        self.ran_dry
    }

    #[inline]
    pub fn position(&self) -> u64 {
        self.start + self.cursor as u64
    }

    /// Takes back `unused` coins and hands out a full window, unless the block is about to end.
    #[inline(always)]
    pub fn refill(&mut self, unused: u32) -> Option<u64> {
        let position = self.cursor - unused as usize;
        let bytes = self.block.bytes.get(position / 8..position / 8 + 9)?.try_into().ok()?;
        (position + WINDOW as usize <= self.stop).then(|| {
            self.cursor = position + WINDOW as usize;
            word_in(bytes, position)
        })
    }

    /// Hands out a window's worth of the block, or what is left of it.
    #[inline]
    pub fn lend(&mut self) -> (u64, u32) {
        let count = (self.stop - self.cursor).min(WINDOW as usize);
        let window = self.block.word_at(self.cursor);
        self.cursor += count;
        (window, count as u32)
    }

    #[inline]
    pub fn take_back(&mut self, unused: u32) {
        self.cursor -= unused as usize;
    }

    /// Moves on to the next block, once this one is used up.
    pub fn advance(&mut self) -> Result<()> {
        self.next_block().inspect_err(|_| self.ran_dry = true)
    }

    fn next_block(&mut self) -> Result<()> {
        let position = self.position();
        ensure!(position < self.budget, BudgetSpent, "the budget ran out after {position} coins");
        self.drop_block();
        if let Some(file) = &self.file {
            file.status()?;
        }
        self.source.fill(&mut self.block, position)?;
        self.set_stop();
        Ok(())
    }

    /// Forgets the block, with whatever of it is unused.
    fn drop_block(&mut self) {
        self.record();
        self.start = self.position();
        (self.block.len, self.cursor, self.stop, self.recorded) = (0, 0, 0, 0);
    }

    fn set_stop(&mut self) {
        self.stop = (self.budget - self.start).min(self.block.len as u64) as usize;
    }

    pub fn restrict(&mut self, coins: u64) {
        self.budget = self.budget.min(self.position().saturating_add(coins));
        self.set_stop();
    }

    pub fn load(&mut self, bytes: &[u8], len: usize) {
        self.block.bytes.clear();
        self.block.bytes.extend_from_slice(bytes);
        (self.block.len, self.stop) = (len, len);
        (self.start, self.cursor, self.recorded, self.ran_dry) = (0, 0, 0, false);
    }

    #[cold]
    pub fn after_fork(&mut self) {
        if self.source.is_secret() {
            self.source.forget();
            self.drop_block();
        }
    }

    /// Brings the recordings up to the cursor.
    fn record(&mut self) {
        let fresh = self.recorded..self.cursor;
        self.recorded = self.cursor;
        if let Some(tape) = &mut self.tape {
            tape.append(&self.block.bits()[fresh.clone()]);
        }
        if let Some(file) = &mut self.file {
            file.append(&self.block.bits()[fresh]);
        }
    }

    pub fn record_in_memory(&mut self) {
        self.record();
        self.tape.get_or_insert_default();
    }

    /// The recording in memory, less the `unused` coins that the window still holds.
    pub fn tape(&self, unused: u32) -> Option<Tape> {
        let mut tape = self.tape.clone()?;
        tape.append(&self.block.bits()[self.recorded..self.cursor - unused as usize]);
        Some(tape)
    }

    pub fn record_to(&mut self, writer: Box<dyn Write + Send>) -> Result<()> {
        self.finish_recording()?;
        self.file.insert(TapeWriter::new(writer)).status()
    }

    pub fn finish_recording(&mut self) -> Result<()> {
        self.record();
        self.file.take().map_or(Ok(()), TapeWriter::finish)
    }

    pub fn finish_replay(&mut self) -> Result<()> {
        let (position, at_boundary) = (self.position(), self.cursor == self.block.len);
        match &mut self.source {
            Source::Replay(replay) => replay.finish(position, at_boundary),
            Source::Bytes { .. } => Ok(()),
        }
    }

    pub fn checkpoint(&mut self, label: &str) -> Result<()> {
        check_label(label)?;
        let (position, at_boundary) = (self.position(), self.cursor == self.block.len);
        if let Source::Replay(replay) = &mut self.source {
            replay.checkpoint(label, position, at_boundary)?;
        }
        self.record();
        if let Some(tape) = &mut self.tape {
            tape.mark(label.into());
        }
        self.file.as_mut().map_or(Ok(()), |file| {
            file.mark(label);
            file.status()
        })
    }
}
