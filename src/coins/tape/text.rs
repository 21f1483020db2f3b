//! A tape as text: `0110[label]01`.

use std::fmt::{self, Write};
use std::str::FromStr;

use super::{Tape, check_label};
use crate::error::error;
use crate::{Error, Result};

impl fmt::Display for Tape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (coins, label) in self.segments() {
            for coin in coins.iter().by_vals() {
                f.write_char(if coin { '1' } else { '0' })?;
            }
            if let Some(label) = label {
                write!(f, "[{}]", label.replace('\\', r"\\").replace(']', r"\]"))?;
            }
        }
        Ok(())
    }
}

/// White space and `_` between coins are ignored. In a label, `\` escapes the next character.
impl FromStr for Tape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut tape = Self::default();
        let mut characters = text.strip_prefix('\u{feff}').unwrap_or(text).chars();
        while let Some(character) = characters.next() {
            let position = tape.len();
            match character {
                '0' | '1' => tape.coins.push(character == '1'),
                '[' => {
                    let label = label(&mut characters).ok_or_else(|| {
                        error!(
                            Malformed,
                            "the checkpoint at position {position} has no closing `]`"
                        )
                    })?;
                    check_label(&label)?;
                    tape.mark(label);
                }
                _ if character == '_' || character.is_whitespace() => {}
                _ => {
                    return Err(error!(
                        Malformed,
                        "a tape consists of 0 and 1, but has {character:?} at position {position}"
                    ));
                }
            }
        }
        Ok(tape)
    }
}

fn label(characters: &mut impl Iterator<Item = char>) -> Option<String> {
    let mut label = String::new();
    loop {
        match characters.next()? {
            ']' => return Some(label),
            '\\' => label.push(characters.next()?),
            character => label.push(character),
        }
    }
}
