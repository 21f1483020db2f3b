//! Lines and words.

use std::io::ErrorKind;

use anyhow::Result;

use super::{BATCH_BYTES, Batch, Text, too_long};
use crate::args::Unit;

/// Space, tab, LF, vertical tab, form feed and CR.
fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The lines of a text that ends in LF, without LF or CR LF.
pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    memchr::memchr_iter(b'\n', text).map(move |end| {
        let line = &text[std::mem::replace(&mut start, end + 1)..end];
        line.strip_suffix(b"\r").unwrap_or(line)
    })
}

pub(super) fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(is_space).filter(|word| !word.is_empty())
}

/// Cuts a text into batches between two items.
pub(super) struct Splitter {
    /// `None` at the end.
    text: Option<Text>,
    unit: Unit,
    limit: u64,
    /// The start of the item that the last batch stopped before.
    carried: Vec<u8>,
}

impl Splitter {
    pub fn new(text: Text, unit: Unit, limit: u64) -> Self {
        Self { text: Some(text), unit, limit, carried: Vec::new() }
    }

    pub fn next(&mut self, batch: &mut Batch) -> Result<bool> {
        let mut filled = self.carried.len();
        batch.bytes.resize(batch.bytes.len().max(filled), 0);
        batch.bytes[..filled].copy_from_slice(&self.carried);
        (batch.unit, batch.len) = (Some(self.unit), 0);
        while batch.len == 0
            && let Some(text) = &mut self.text
        {
            // So far there is one unfinished item, and at most its CR.
            check(self.unit, filled.saturating_sub(1), self.limit)?;
            batch.bytes.resize(batch.bytes.len().max(filled + BATCH_BYTES), 0);
            let fresh = &mut batch.bytes[filled..][..BATCH_BYTES];
            let mut count = match text.read(fresh) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                count => count?,
            };
            if count == 0 {
                self.text = None;
                // The last line need not have an ending.
                (fresh[0], count) = (b'\n', usize::from(filled > 0));
            }
            let last_end = match self.unit {
                Unit::Line => memchr::memrchr(b'\n', &fresh[..count]),
                Unit::Word => fresh[..count].iter().rposition(is_space),
            };
            batch.len = last_end.map_or(0, |end| filled + end + 1);
            filled += count;
        }
        let (whole, rest) = batch.bytes[..filled].split_at(batch.len);
        rest.clone_into(&mut self.carried);
        if whole.len() as u64 > self.limit {
            let longest = match self.unit {
                Unit::Line => lines(whole).map(<[u8]>::len).max(),
                Unit::Word => words(whole).map(<[u8]>::len).max(),
            };
            check(self.unit, longest.unwrap_or(0), self.limit)?;
        }
        Ok(!whole.is_empty())
    }
}

fn check(unit: Unit, len: usize, limit: u64) -> Result<()> {
    let what = match unit {
        Unit::Line => "a line",
        Unit::Word => "a word",
    };
    if len as u64 > limit { Err(too_long(what, limit)) } else { Ok(()) }
}
