//! From a file's bytes to its text: compression and encoding.
//!
//! Bytes that are not UTF-8 pass through, and are keys like any other.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use anyhow::{Result, bail};
use encoding_rs::{DecoderResult, UTF_8};
use flate2::bufread::GzDecoder;

use super::{Text, peek};

#[derive(Clone, Copy)]
pub enum Encoding {
    /// UTF-16 after its byte-order mark, and otherwise the bytes.
    Auto,
    /// Not even decompressed.
    Raw,
    Named(&'static encoding_rs::Encoding),
}

impl std::str::FromStr for Encoding {
    type Err = &'static str;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        match label {
            "auto" => Ok(Self::Auto),
            "raw" => Ok(Self::Raw),
            _ => encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
                .map(Self::Named)
                .ok_or("write auto, raw, or a label such as utf-8, utf-16le or windows-1252"),
        }
    }
}

const GZIP: &[u8] = b"\x1f\x8b";

/// The name of a format that would otherwise be counted as if it were text.
fn unreadable(head: &[u8]) -> Option<&'static str> {
    let has = |offset: usize, magic: &[u8]| {
        head.get(offset..).is_some_and(|rest| rest.starts_with(magic))
    };
    let formats = [
        (has(0, GZIP), "compressed twice"),
        (has(0, b"\x28\xb5\x2f\xfd"), "compressed with zstd"),
        (has(0, b"\xfd7zXZ\0"), "compressed with xz"),
        (has(0, b"BZh") && has(4, b"1AY&SY"), "compressed with bzip2"),
        (has(0, b"PK\x03\x04"), "a zip archive or a spreadsheet"),
        (has(256, b"\0ustar"), "a tar archive"),
        (has(0, b"PAR1\x15"), "a Parquet file"),
        (has(0, b"\xff\xfe\0\0") || has(0, b"\0\0\xfe\xff"), "UTF-32"),
    ];
    formats.into_iter().find_map(|(matches, name)| matches.then_some(name))
}

pub(super) fn text(file: Text, encoding: Encoding) -> Result<Text> {
    let named = match encoding {
        Encoding::Raw => return Ok(file),
        Encoding::Auto => None,
        Encoding::Named(encoding) => Some(encoding),
    };
    let (mut head, mut text) = peek(file)?;
    if head.bytes.starts_with(GZIP) || head.bytes == GZIP[..1] {
        (head, text) = peek(Box::new(Gzip::new(text)))?;
    }
    if let Some(format) = unreadable(&head.bytes) {
        bail!("it is {format}; convert it to text first, or count its bytes with --encoding raw");
    }
    let (encoding, mark) = match (
        encoding_rs::Encoding::for_bom(&head.bytes),
        named,
        unmarked_utf16(&head.bytes),
    ) {
        (Some(marked), ..) => marked,
        (None, Some(named), _) => (named, 0),
        (None, None, Some(label)) => {
            bail!(
                "it looks like UTF-16 without a byte-order mark; say --encoding {label}, or utf-8 to keep its bytes"
            )
        }
        (None, None, None) => (UTF_8, 0),
    };
    text.read_exact(&mut [0; 3][..mark])?;
    if encoding != UTF_8 {
        let decoder = Some(encoding.new_decoder_without_bom_handling());
        text = Box::new(Transcoded {
            source: BufReader::new(text),
            decoder,
            ready: Cursor::default(),
        });
    }
    Ok(text)
}

/// Mostly Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static str> {
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let lopsided =
        |many: usize, few: usize| many >= 2 && 8 * many >= head.len() && 16 * few <= many;
    let (even, odd) = (zeros(0), zeros(1));
    lopsided(odd, even).then_some("utf-16le").or(lopsided(even, odd).then_some("utf-16be"))
}

/// The members of a gzip file, one after another. It is `None` at the end.
struct Gzip(Option<GzDecoder<BufReader<Text>>>);

impl Gzip {
    fn new(file: Text) -> Self {
        Self(Some(GzDecoder::new(BufReader::with_capacity(32 << 10, file))))
    }

    fn read_members(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let rest = member.get_mut();
            if rest.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
                self.0 = self.0.take().map(|ended| GzDecoder::new(ended.into_inner()));
                continue;
            }
            // Like gzip, allow the zeros that fill a device's last block.
            if rest.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_some() {
                return Err(io::Error::other("there is data after its padding"));
            }
            self.0 = None;
        }
        Ok(0)
    }
}

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_members(buffer).map_err(|cause| {
            io::Error::new(cause.kind(), format!("the gzip data is cut short or damaged: {cause}"))
        })
    }
}

/// Text as UTF-8. A malformed sequence is an error, since replacing it would merge distinct keys.
struct Transcoded {
    source: BufReader<Text>,
    /// `None` at the end.
    decoder: Option<encoding_rs::Decoder>,
    ready: Cursor<Vec<u8>>,
}

impl Read for Transcoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.fill_buf()?.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let input = self.source.fill_buf()?;
            let (last, mut decoded) = (input.is_empty(), vec![0; 3 * input.len() + 16]);
            let (status, read, written) =
                decoder.decode_to_utf8_without_replacement(input, &mut decoded, last);
            if let DecoderResult::Malformed(..) = status {
                let name = decoder.encoding().name();
                return Err(io::Error::other(format!(
                    "it is cut short or not valid {name}; see --encoding"
                )));
            }
            self.source.consume(read);
            decoded.truncate(written);
            self.ready = Cursor::new(decoded);
            self.decoder.take_if(|_| last);
        }
        self.ready.read(buffer)
    }
}
