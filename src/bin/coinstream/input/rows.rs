//! The rows of a table, by RFC 4180, with a limit on their length.

use std::io::BufRead;

use anyhow::{Result, ensure};
use csv_core::ReadRecordResult;

use super::too_long;

/// A row's cells, with their quotes removed.
#[derive(Clone, Default)]
pub(super) struct Row {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    width: usize,
    /// The line on which it starts, from 1.
    pub line: u64,
}

impl Row {
    pub fn width(&self) -> usize {
        self.width
    }

    pub fn cell(&self, index: usize) -> Option<&[u8]> {
        let start = index.checked_sub(1).map_or(Some(&0), |before| self.ends.get(before))?;
        Some(&self.bytes[*start..*self.ends[..self.width].get(index)?])
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.width).filter_map(|index| self.cell(index))
    }

    /// The cells that hold more than white space.
    pub fn filled(&self) -> impl Iterator<Item = &[u8]> {
        self.cells().filter(|cell| !cell.trim_ascii().is_empty())
    }
}

pub(super) struct Rows<R> {
    /// With an LF after it, so that only an open quote lets a row run into the end.
    text: std::io::Chain<R, &'static [u8]>,
    parser: csv_core::Reader,
    /// The last row as it stood in the text.
    raw: Vec<u8>,
    limit: u64,
    /// The line that the parser has reached.
    line: u64,
}

impl<R: BufRead> Rows<R> {
    /// Without a delimiter, the table has one column.
    pub fn new(text: R, delimiter: Option<u8>, limit: u64, line: u64) -> Self {
        const UNIT_SEPARATOR: u8 = 0x1f;
        let parser =
            csv_core::ReaderBuilder::new().delimiter(delimiter.unwrap_or(UNIT_SEPARATOR)).build();
        Self { text: text.chain(b"\n".as_slice()), parser, raw: Vec::new(), limit, line }
    }

    /// Reads the next row that is not blank, unless there is none.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.read(row)? {
            // This is how a table of one column writes an empty cell.
            if row.filled().next().is_some() || self.raw.trim_ascii() == b"\"\"" {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn read(&mut self, row: &mut Row) -> Result<bool> {
        let (mut len, is_ending) = (0, |byte: &u8| b"\r\n".contains(byte));
        (row.width, row.line) = (0, self.line);
        self.raw.clear();
        loop {
            let input = self.text.fill_buf()?;
            let (status, read, written, ended) =
                self.parser.read_record(input, &mut row.bytes[len..], &mut row.ends[row.width..]);
            // The parser passes over empty lines before a row.
            let skipped = if self.raw.is_empty() {
                input[..read].iter().take_while(|byte| is_ending(byte)).count()
            } else {
                0
            };
            let lines = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
            (row.line, self.line) =
                (row.line + lines(&input[..skipped]), self.line + lines(&input[..read]));
            self.raw.extend_from_slice(&input[skipped..read]);
            let at_end = input.is_empty();
            self.text.consume(read);
            (len, row.width) = (len + written, row.width + ended);

            if self.raw.len().saturating_sub(1) as u64 > self.limit {
                return Err(too_long(&format!("the row on line {}", row.line), self.limit));
            }
            match status {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => row.bytes.resize(2 * len + 256, 0),
                ReadRecordResult::OutputEndsFull => row.ends.resize(2 * row.width + 16, 0),
                ReadRecordResult::End => return Ok(false),
                ReadRecordResult::Record => {
                    // The parser forgives a stray quote, and lets it swallow the rows that follow.
                    let spans_lines = self.line > row.line + u64::from(self.raw.ends_with(b"\n"));
                    let is_sound = !at_end && (!spans_lines || is_well_quoted(&self.raw, row));
                    ensure!(
                        is_sound,
                        "a quote on line {} is never closed, or closed in the middle of a cell",
                        row.line
                    );
                    return Ok(true);
                }
            }
        }
    }
}

/// Whether `raw` is exactly the row's cells, each as it is or in quotes, with a byte after each.
fn is_well_quoted(raw: &[u8], row: &Row) -> bool {
    let mut raw = raw.iter().peekable();
    row.cells().all(|cell| {
        let quoted = raw.next_if_eq(&&b'"').is_some();
        let mut reads = |byte: &u8| raw.next() == Some(byte);
        let same = cell.iter().all(|byte| reads(byte) && (!quoted || *byte != b'"' || reads(byte)));
        same && (!quoted || reads(&b'"')) && raw.next().is_some()
    })
}
