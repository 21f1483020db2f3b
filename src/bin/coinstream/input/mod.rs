//! Files as people save them, turned into batches of items.

mod decode;
mod endings;
mod layout;
mod rows;
mod split;
mod table;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

pub use self::decode::Encoding;
pub use self::layout::Column;
use self::split::Splitter;
use self::table::Table;
use crate::args::{Input, Unit};
use crate::progress::Progress;

/// Small enough to stay in a core's cache between reading and hashing.
const BATCH_BYTES: usize = 128 << 10;

/// Whatever takes items.
pub trait Sink {
    fn take<'a>(&mut self, items: impl Iterator<Item = &'a [u8]>) -> coinstream::Result<()>;
}

/// Whole items. Finding them in a text is left to the thread that takes them.
#[derive(Default)]
pub struct Batch {
    /// The buffer, of which the first `len` bytes count.
    bytes: Vec<u8>,
    len: usize,
    /// What the text is split into. Without one, the items are listed in `ends`.
    unit: Option<Unit>,
    ends: Vec<usize>,
}

impl Batch {
    pub fn pour(&self, sink: &mut impl Sink) -> coinstream::Result<()> {
        let bytes = &self.bytes[..self.len];
        match self.unit {
            Some(Unit::Line) => sink.take(split::lines(bytes)),
            Some(Unit::Word) => sink.take(split::words(bytes)),
            None => sink.take(
                self.ends
                    .iter()
                    .scan(0, |start, &end| Some(&bytes[std::mem::replace(start, end)..end])),
            ),
        }
    }
}

type Text = Box<dyn Read + Send>;

enum Reader {
    Text(Splitter),
    Table(Box<Table>),
}

/// The batches of all the files, in order.
pub struct Batches<'a> {
    options: &'a Input,
    waiting: &'a [PathBuf],
    current: Option<(&'a Path, Reader)>,
    /// The files' sizes together, unless one is a pipe.
    total_bytes: Option<u64>,
    progress: Progress,
}

impl<'a> Batches<'a> {
    /// A file that is missing is an error now, not after those before it.
    pub fn new(options: &'a Input) -> Result<Self> {
        let size = |path: &PathBuf| {
            if path == "-" {
                return Ok(None);
            }
            let metadata = path.metadata().with_context(|| name(path))?;
            ensure!(!metadata.is_dir(), "{} is a directory", name(path));
            Ok(metadata.is_file().then_some(metadata.len()))
        };
        let total_bytes =
            options.files.iter().map(size).collect::<Result<Vec<_>>>()?.into_iter().sum();
        Ok(Self {
            options,
            waiting: &options.files,
            current: None,
            total_bytes,
            progress: Progress::of_bytes(total_bytes),
        })
    }

    /// Reading takes turns, so more threads than this would only wait.
    pub fn useful_threads(&self) -> u64 {
        self.total_bytes.map_or(u64::MAX, |bytes| 1 + bytes / BATCH_BYTES as u64).min(64)
    }

    /// Fills `batch`, unless the input is at its end.
    pub fn next(&mut self, batch: &mut Batch) -> Result<bool> {
        loop {
            if let Some((path, reader)) = &mut self.current {
                let filled = match reader {
                    Reader::Text(splitter) => splitter.next(batch),
                    Reader::Table(table) => table.next(batch),
                };
                match filled.with_context(|| name(path)) {
                    Ok(false) => self.current = None,
                    filled => return filled.inspect_err(|_| self.abandon()),
                }
            }
            let Some(path) = self.waiting.split_off_first() else { return Ok(false) };
            self.current = Some((path, self.open(path).with_context(|| name(path))?));
        }
    }

    /// Ends the input for every thread.
    pub fn abandon(&mut self) {
        (self.waiting, self.current) = (&[], None);
    }

    fn open(&self, path: &Path) -> Result<Reader> {
        let file: Text =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let text =
            decode::text(Box::new(Metered(file, self.progress.clone())), self.options.encoding)?;
        let text = endings::normalized(text, self.options)?;
        Ok(match &self.options.field {
            Some(column) => Reader::Table(Box::new(Table::new(text, column, self.options)?)),
            None => Reader::Text(Splitter::new(text, self.options.by, self.options.max_line)),
        })
    }
}

fn name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

fn too_long(what: &str, limit: u64) -> anyhow::Error {
    anyhow::anyhow!(
        "{what} is longer than the limit of {limit} bytes; raise --max-line if that is meant"
    )
}

/// The start of a text, and the whole text again. Guesses rest on a fixed amount, so they do not
/// depend on how a pipe happens to deliver it.
fn peek(mut text: Text) -> io::Result<(Head, Text)> {
    const HEAD_BYTES: usize = 64 << 10;
    let mut bytes = Vec::new();
    text.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut bytes)?;
    let (is_all, again) = (bytes.len() < HEAD_BYTES, io::Cursor::new(bytes.clone()));
    // A terminal would wait for a second end of input.
    Ok((Head { bytes, is_all }, if is_all { Box::new(again) } else { Box::new(again.chain(text)) }))
}

struct Head {
    bytes: Vec<u8>,
    is_all: bool,
}

struct Metered(Text, Progress);

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.advance(count as u64))
    }
}
