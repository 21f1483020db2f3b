//! Working out a table's delimiter, header and column from its first rows.

use anyhow::{Result, anyhow, bail, ensure};
use itertools::Itertools;

use super::Head;
use super::rows::{Row, Rows};
use crate::args::Input;

const DELIMITERS: [u8; 3] = [b',', b';', b'\t'];
const SAMPLE_ROWS: usize = 200;

#[derive(Clone)]
pub enum Column {
    /// From 0.
    Index(usize),
    Name(String),
}

impl std::str::FromStr for Column {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse::<usize>() {
            Ok(number) => {
                number.checked_sub(1).map(Self::Index).ok_or("columns are numbered from 1")
            }
            Err(_) if text.trim().is_empty() => Err("write a column's number or name"),
            Err(_) => Ok(Self::Name(text.trim().into())),
        }
    }
}

pub(super) struct Layout {
    pub delimiter: Option<u8>,
    /// The rows up to and including the header, blank ones aside.
    pub skipped: usize,
    pub column: usize,
    /// The header's width, if a wider row means that the delimiter was misjudged.
    pub width: Option<usize>,
    /// Whether a space follows every delimiter, as in `1, ann, 9`. It is then no part of a cell.
    pub spaced: bool,
}

/// The first rows under one delimiter.
struct Sample {
    delimiter: Option<u8>,
    rows: Vec<Row>,
}

impl Layout {
    pub fn find(head: &Head, column: &Column, options: &Input) -> Result<Self> {
        let sample = |delimiter| Sample::new(head, delimiter, options.skip_lines + 1);
        let (samples, undivided) = match options.delimiter {
            Some(delimiter) => (vec![], sample(Some(delimiter))),
            None => (DELIMITERS.into_iter().map(Some).map(sample).collect(), sample(None)),
        };
        let (sample, header, column) = match column {
            Column::Index(index) => {
                let sample = by_shape(&samples)?.unwrap_or(&undivided);
                (sample, sample.unnamed_header(options.header)?, *index)
            }
            // An empty file has no items, whatever they are called.
            Column::Name(_) if head.is_all && head.bytes.trim_ascii().is_empty() => {
                (&undivided, None, 0)
            }
            Column::Name(name) => {
                let (sample, header) = by_name(&samples, &undivided, name)?;
                (sample, Some(header), sample.column(header, name)?)
            }
        };
        let width = header
            .filter(|_| options.delimiter.is_none())
            .map(|header| sample.rows[header].width());
        let mut later_cells =
            sample.rows[header.unwrap_or(0)..].iter().flat_map(|row| row.cells().skip(1));
        let spaced = options.delimiter.is_none()
            && column > 0
            && later_cells.all(|cell| cell.is_empty() || cell.starts_with(b" "));
        Ok(Self {
            spaced,
            delimiter: sample.delimiter,
            skipped: header.map_or(0, |header| header + 1),
            column,
            width,
        })
    }
}

/// The delimiter that divides most rows; if several do, the one that divides them evenly.
fn by_shape(samples: &[Sample]) -> Result<Option<&Sample>> {
    let divided = samples.iter().filter(|sample| {
        2 * sample.rows.iter().filter(|row| row.width() > 1).count() >= sample.rows.len().max(1)
    });
    let is_even = |sample: &&Sample| {
        sample.rows.iter().skip_while(|row| row.width() == 1).map(Row::width).all_equal()
    };
    // Tabs are rare inside cells, so one in every row is never passed over in silence.
    let all_tabs = |sample: &&Sample| {
        sample.delimiter == Some(b'\t') && sample.rows.iter().all(|row| row.width() > 1)
    };
    let best = divided.clone().max_set_by_key(is_even).into_iter();
    only(best.chain(divided.filter(all_tabs)).unique_by(|sample| sample.delimiter).collect())
}

/// The delimiter under which the widest header has the name, and that header's row.
fn by_name<'a>(
    samples: &'a [Sample],
    undivided: &'a Sample,
    name: &str,
) -> Result<(&'a Sample, usize)> {
    let width = |sample: &&Sample| {
        sample.named_header(name).map_or(0, |header| sample.rows[header].width())
    };
    let sample = only(samples.iter().filter(|sample| width(sample) > 1).max_set_by_key(width))?
        .unwrap_or(undivided);
    let Some(header) = sample.named_header(name) else {
        let likeliest = by_shape(samples).ok().flatten().unwrap_or(undivided);
        let first = likeliest.rows.get(likeliest.titles()).into_iter().flat_map(Row::cells);
        let names = first
            .take(20)
            .map(|cell| format!("{:?}", String::from_utf8_lossy(&cell[..cell.len().min(40)])))
            .join(", ");
        bail!(
            "no column is named {name:?}; the header seems to be {names}. See --field, --delimiter and --encoding"
        );
    };
    ensure!(
        sample.delimiter.is_some() || by_shape(samples).is_ok_and(|divided| divided.is_none()),
        "line {} is all of {name:?}, but the rows below have several columns; if it is their header, say so with a --delimiter that they lack",
        sample.rows[header].line
    );
    let cells = sample.rows[header].filled().count();
    let title_like = |row: &Row| {
        row.filled().count() < cells
            || row.line + 1 < sample.rows[header].line && row.filled().count() == 1
    };
    ensure!(
        sample.rows[..header].iter().all(title_like),
        "no column is named {name:?} in the first row, but line {line} has it; if that is the header, say --skip-lines {}",
        sample.rows[header].line - 1,
        line = sample.rows[header].line
    );
    Ok((sample, header))
}

fn only(samples: Vec<&Sample>) -> Result<Option<&Sample>> {
    samples.into_iter().at_most_one().map_err(|rivals| {
        let rivals = rivals
            .filter_map(|sample| sample.delimiter)
            .map(|byte| format!("{:?}", char::from(byte)))
            .join(" or ");
        anyhow!("the delimiter could be {rivals}; say which with --delimiter")
    })
}

fn heading(cell: &[u8]) -> String {
    String::from_utf8_lossy(cell).trim().trim_matches('"').into()
}

fn is_named(cell: &[u8], name: &str) -> bool {
    heading(cell).to_uppercase() == name.to_uppercase()
}

impl Sample {
    fn new(head: &Head, delimiter: Option<u8>, line: u64) -> Self {
        let (mut reader, mut row) = (
            Rows::new(head.bytes.as_slice(), delimiter, head.bytes.len() as u64, line),
            Row::default(),
        );
        // A fault in the table is reported when it is read for real.
        let rows = std::iter::from_fn(|| reader.next(&mut row).ok()?.then(|| row.clone()));
        let mut rows = rows.take(SAMPLE_ROWS).collect_vec();
        if !head.is_all && rows.len() > 1 {
            rows.pop();
        }
        Self { delimiter, rows }
    }

    /// How many rows at the top have only a first cell, above at least as many that are all
    /// divided.
    fn titles(&self) -> usize {
        let has_later_cell =
            |row: &Row| row.cells().skip(1).any(|cell| !cell.trim_ascii().is_empty());
        let (titles, table) =
            self.rows.split_at(self.rows.iter().position(has_later_cell).unwrap_or(0));
        if table.len() >= titles.len()
            && table.iter().take(2 * titles.len()).all(|row| row.width() > 1)
        {
            titles.len()
        } else {
            0
        }
    }

    fn unnamed_header(&self, has_header: bool) -> Result<Option<usize>> {
        if has_header {
            return Ok((!self.rows.is_empty()).then(|| self.titles()));
        }
        match self.rows.first() {
            Some(first) if first.width() == 1 && self.titles() > 0 => bail!(
                "line {} has one column where the table has more; if it is a title, say --header to skip it and the \
                 header, or --skip-lines",
                first.line
            ),
            _ => Ok(None),
        }
    }

    /// The first row that has the name, unless that is a title which merely repeats it.
    fn named_header(&self, name: &str) -> Option<usize> {
        let has_name = |index: &usize| {
            self.rows.get(*index).is_some_and(|row| row.cells().any(|cell| is_named(cell, name)))
        };
        let first = (0..self.rows.len()).find(has_name)?;
        Some(self.titles()).filter(|below| first < *below && has_name(below)).or(Some(first))
    }

    fn column(&self, header: usize, name: &str) -> Result<usize> {
        let named = self.rows[header].cells().enumerate().filter(|(_, cell)| is_named(cell, name));
        let best = named
            .max_set_by_key(|(_, cell)| heading(cell) == name)
            .into_iter()
            .map(|(index, _)| index);
        best.exactly_one().map_err(|twins| {
            let numbers = twins.map(|index| index + 1).join(" and ");
            anyhow!("the columns {numbers} are each named {name:?}; give --field a number, with --header")
        })
    }
}
