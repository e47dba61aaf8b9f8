//! Decoding what a program reads, one line at a time, so that it can answer a line before the next
//! has been typed. A file and standard input both pass through here, and give the same characters.
//!
//! Input is data. Unlike a program's text, it keeps its line ends and its control characters. Only
//! a byte-order mark at its very start is dropped.

use std::io::{self, BufRead, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::decode::{guess_utf16, utf8_or_windows_1252};

/// A longer line is given in pieces of about this many bytes.
const MAX_PIECE_BYTES: usize = 16 << 20;

/// How many bytes of a UTF-8 character can follow its first.
const MAX_CONTINUATION_BYTES: usize = 3;

/// What is known of the input's encoding.
#[derive(Clone, Copy, PartialEq)]
enum Detection {
    /// Nothing has been read.
    NotStarted,
    /// The first byte was a line feed. In little-endian UTF-16 a zero follows it, but a terminal
    /// sends no more until the next line is typed.
    AfterLineFeed,
    Known(&'static Encoding),
    /// It is not UTF-16, and has no byte-order mark. Each line is UTF-8 if it is valid as such, and
    /// otherwise Windows-1252.
    LineByLine,
}

/// The decoded lines of a stream of bytes.
pub struct InputLines<R> {
    reader: R,
    detection: Detection,
}

impl<R: BufRead> InputLines<R> {
    pub fn new(reader: R) -> Self {
        InputLines {
            reader,
            detection: Detection::NotStarted,
        }
    }

    /// The next line with its line end, or a piece of a long one. `None` at the end of the input.
    /// It waits for no byte of a later line.
    pub fn next_line(&mut self) -> io::Result<Option<String>> {
        if self.detection == Detection::AfterLineFeed {
            let Some(second_byte) = self.peek()? else {
                return Ok(None);
            };
            self.detect_from_second_byte(second_byte);
        }

        let mut bytes = Vec::new();
        if self.read_through_line_feed(&mut bytes)? == 0 {
            return Ok(None);
        }
        if self.detection == Detection::NotStarted {
            self.detect_from_first_line(&mut bytes);
        }

        match self.detection {
            Detection::Known(encoding) if encoding == UTF_16LE => {
                self.finish_utf16_line(&mut bytes, u16::from_le_bytes)?;
            }
            Detection::Known(encoding) if encoding == UTF_16BE => {
                self.finish_utf16_line(&mut bytes, u16::from_be_bytes)?;
            }
            _ => self.finish_utf8_character(&mut bytes)?,
        }

        let encoding = match self.detection {
            Detection::Known(encoding) => encoding,
            _ => utf8_or_windows_1252(&bytes),
        };
        let (line, _had_errors) = encoding.decode_without_bom_handling(&bytes);
        Ok(Some(line.into_owned()))
    }

    /// Also takes a byte-order mark off `bytes`.
    fn detect_from_first_line(&mut self, bytes: &mut Vec<u8>) {
        let has_utf16_nul = bytes.chunks_exact(2).any(|unit| unit == [0, 0]);
        self.detection = if let Some((encoding, mark_length)) = Encoding::for_bom(bytes) {
            bytes.drain(..mark_length);
            Detection::Known(encoding)
        } else if bytes == b"\n" {
            Detection::AfterLineFeed
        } else if !has_utf16_nul && let Some(encoding) = guess_utf16(bytes) {
            Detection::Known(encoding)
        } else {
            Detection::LineByLine
        };
    }

    fn detect_from_second_byte(&mut self, byte: u8) {
        if byte == 0 {
            self.reader.consume(1);
            self.detection = Detection::Known(UTF_16LE);
        } else {
            self.detection = Detection::LineByLine;
        }
    }

    /// Reads on until `bytes` ends in a whole line feed. The byte 10 does not show that, since it is
    /// half of a code unit, and of other code units too.
    fn finish_utf16_line(
        &mut self,
        bytes: &mut Vec<u8>,
        code_unit: fn([u8; 2]) -> u16,
    ) -> io::Result<()> {
        loop {
            if bytes.len() % 2 == 1 {
                self.read_up_to(1, bytes)?;
            }

            let last_unit = bytes.last_chunk().copied().map(code_unit);
            if bytes.len() >= MAX_PIECE_BYTES {
                let is_half_a_character = matches!(last_unit, Some(0xd800..=0xdbff));
                if is_half_a_character {
                    self.read_up_to(2, bytes)?;
                }
                return Ok(());
            }
            if last_unit == Some(b'\n'.into()) || self.read_through_line_feed(bytes)? == 0 {
                return Ok(());
            }
        }
    }

    /// Reads the rest of a character that the limit on a piece has cut in two.
    fn finish_utf8_character(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        if bytes.len() + MAX_CONTINUATION_BYTES < MAX_PIECE_BYTES || bytes.ends_with(b"\n") {
            return Ok(());
        }
        for _ in 0..MAX_CONTINUATION_BYTES {
            let is_continuation = matches!(self.peek()?, Some(0x80..=0xbf));
            if is_continuation {
                self.read_up_to(1, bytes)?;
            }
        }
        Ok(())
    }

    /// Adds to `bytes` up to the next byte 10, or until it is a full piece. Gives the count added.
    fn read_through_line_feed(&mut self, bytes: &mut Vec<u8>) -> io::Result<usize> {
        let room = MAX_PIECE_BYTES.saturating_sub(bytes.len());
        let mut limited = self.reader.by_ref().take(room as u64);
        limited.read_until(b'\n', bytes)
    }

    fn read_up_to(&mut self, count: u64, bytes: &mut Vec<u8>) -> io::Result<()> {
        self.reader.by_ref().take(count).read_to_end(bytes)?;
        Ok(())
    }

    fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.reader.fill_buf()?.first().copied())
    }
}

/// All the lines of `bytes`, joined.
pub(super) fn decode_input(bytes: &[u8]) -> String {
    let mut lines = InputLines::new(bytes);
    let mut text = String::new();
    // Reading from memory cannot fail.
    while let Ok(Some(line)) = lines.next_line() {
        text.push_str(&line);
    }
    text
}
