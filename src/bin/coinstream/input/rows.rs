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
        Self { text: text.chain(b"\n".as_slice()), parser, limit, line }
    }

    /// Reads the next row that is not blank, unless there is none.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.read(row)? {
            if row.filled().next().is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn read(&mut self, row: &mut Row) -> Result<bool> {
        let (mut len, mut quotes) = (0, 0);
        row.width = 0;
        loop {
            let input = self.text.fill_buf()?;
            let (status, read, written, ended) =
                self.parser.read_record(input, &mut row.bytes[len..], &mut row.ends[row.width..]);
            let count = |bytes: &[u8], wanted: u8| {
                bytes.iter().filter(|&&byte| byte == wanted).count() as u64
            };
            let (at_end, raw) = (input.is_empty(), &input[..read]);
            let ends_line = u64::from(raw.last() == Some(&b'\n'));
            (self.line, quotes) = (self.line + count(raw, b'\n'), quotes + count(raw, b'"'));
            (len, row.width) = (len + written, row.width + ended);
            self.text.consume(read);

            let line = || self.line - count(&row.bytes[..len], b'\n');
            if (len + row.width) as u64 > self.limit + 1 {
                return Err(too_long(&format!("the row on line {}", line()), self.limit));
            }
            match status {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => row.bytes.resize(2 * len + 256, 0),
                ReadRecordResult::OutputEndsFull => row.ends.resize(2 * row.width + 16, 0),
                ReadRecordResult::End => return Ok(false),
                ReadRecordResult::Record => {
                    // The parser forgives a stray quote, and lets it swallow the rows that follow.
                    let spans_lines = quotes > 0 && line() < self.line;
                    row.line = if spans_lines { line() } else { self.line } - ends_line;
                    ensure!(
                        !(at_end || spans_lines && quotes % 2 == 1),
                        "a quote on line {} is never closed",
                        row.line
                    );
                    return Ok(true);
                }
            }
        }
    }
}
