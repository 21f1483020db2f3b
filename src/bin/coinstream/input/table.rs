//! One column of a table.

use std::io::{BufRead, BufReader};

use anyhow::{Context, Result, ensure};

use super::layout::{Column, Layout};
use super::rows::{Row, Rows};
use super::{BATCH_BYTES, Batch, Text, peek};
use crate::args::Input;

pub(super) struct Table {
    rows: Rows<BufReader<Text>>,
    layout: Layout,
    row: Row,
}

impl Table {
    pub fn new(text: Text, column: &Column, options: &Input) -> Result<Self> {
        let mut text = BufReader::new(text);
        for skipped in 0..options.skip_lines {
            ensure!(
                text.skip_until(b'\n')? > 0,
                "it has only {skipped} lines, fewer than --skip-lines"
            );
        }
        let (head, text) = peek(Box::new(text))?;
        let layout = Layout::find(&head, column, options)?;
        let text = BufReader::with_capacity(BATCH_BYTES, text);
        let (mut rows, mut row) = (
            Rows::new(text, layout.delimiter, options.max_line, options.skip_lines + 1),
            Row::default(),
        );
        for _ in 0..layout.skipped {
            rows.next(&mut row)?;
        }
        Ok(Self { rows, layout, row })
    }

    pub fn next(&mut self, batch: &mut Batch) -> Result<bool> {
        batch.bytes.clear();
        batch.ends.clear();
        while batch.bytes.len() + batch.ends.len() < BATCH_BYTES && self.rows.next(&mut self.row)? {
            // A line break inside a cell is the same item, whichever system saved it.
            for piece in self.cell()?.split_inclusive(|&byte| byte == b'\n') {
                match piece.strip_suffix(b"\r\n") {
                    Some(line) => batch.bytes.extend(line.iter().chain(b"\n")),
                    None => batch.bytes.extend_from_slice(piece),
                }
            }
            batch.ends.push(batch.bytes.len());
        }
        (batch.unit, batch.len) = (None, batch.bytes.len());
        Ok(!batch.ends.is_empty())
    }

    fn cell(&self) -> Result<&[u8]> {
        let (row, Layout { column, width, spaced, .. }) = (&self.row, &self.layout);
        if let Some(width) = width.filter(|&width| row.width() > width) {
            ensure!(
                row.cells().skip(width).all(|cell| cell.trim_ascii().is_empty()),
                "line {} has {} columns, and the header {width}; if that is meant, confirm the delimiter with --delimiter",
                row.line,
                row.width()
            );
        }
        let cell = row.cell(*column).with_context(|| {
            format!(
                "line {} has no column {}, only {}; see --field and --delimiter",
                row.line,
                column + 1,
                row.width()
            )
        })?;
        if !spaced {
            return Ok(cell);
        }
        // A quote counts only at the start of a cell, so this one would not protect a delimiter.
        ensure!(
            !row.cells().take(column + 1).any(|cell| cell.starts_with(b" \"")),
            "line {} has a space between a delimiter and a quote; remove it, or take it as text with --delimiter",
            row.line
        );
        Ok(cell.strip_prefix(b" ").unwrap_or(cell))
    }
}
