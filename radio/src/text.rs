//! Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark.

use std::io::{self, BufRead, BufReader, Cursor, Read};

/// The longest configuration or scenario. RRC messages take tens of kilobytes.
pub const MAX_SETTINGS_BYTES: u64 = 4 << 20;

/// Gives text as UTF-8 without its byte-order mark, as soon as it arrives. UTF-8 is passed on unchecked.
pub fn as_utf8(mut text: impl Read + Send + 'static) -> io::Result<Box<dyn Read + Send>> {
    let mut head = Vec::new();
    (&mut text).take(3).read_to_end(&mut head)?;
    let (mark, unit): (_, Option<ToUnit>) = match head[..] {
        [0xef, 0xbb, 0xbf] => (3, None),
        [0xff, 0xfe, 0] | [0, 0, 0 | 0xfe] => {
            return Err(io::Error::other("it is UTF-32 or no text at all: save it as UTF-8"));
        }
        [0xff, 0xfe, ..] => (2, Some(u16::from_le_bytes)),
        [0xfe, 0xff, ..] => (2, Some(u16::from_be_bytes)),
        [1..=0x7f, 0, _] => (0, Some(u16::from_le_bytes)),
        [0, 1..=0x7f, _] => (0, Some(u16::from_be_bytes)),
        _ => (0, None),
    };
    let text = Cursor::new(head.split_off(mark)).chain(text);
    Ok(match unit {
        Some(unit) => {
            let source = BufReader::with_capacity(1 << 20, text);
            Box::new(Utf16 { source, unit, undecoded: Vec::new(), decoded: Cursor::default() })
        }
        None => Box::new(text),
    })
}

/// Reads a whole text of up to `limit` bytes.
///
/// Bytes of another encoding become U+FFFD: they occur only in descriptions and comments.
pub fn read_text(text: impl Read + Send + 'static, limit: u64) -> io::Result<String> {
    let mut bytes = Vec::new();
    if as_utf8(text)?.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(io::Error::other(format!("the text is longer than the limit of {} MiB", limit >> 20)));
    }
    Ok(String::from_utf8(bytes)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
}

type ToUnit = fn([u8; 2]) -> u16;

struct Utf16<R> {
    source: BufReader<R>,
    unit: ToUnit,
    /// A read can end within a character.
    undecoded: Vec<u8>,
    decoded: Cursor<String>,
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() {
            let arrived = self.source.fill_buf()?;
            let count = arrived.len();
            if count == 0 {
                return Ok(0);
            }
            self.undecoded.extend_from_slice(arrived);
            self.source.consume(count);
            let mut units = Vec::from_iter(self.undecoded.as_chunks().0.iter().copied().map(self.unit));
            units.pop_if(|last| (0xd800..0xdc00).contains(last));
            self.undecoded.drain(..2 * units.len());
            self.decoded = Cursor::new(String::from_utf16_lossy(&units));
        }
        self.decoded.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives one byte at a time, as a slow pipe does.
    struct Trickle(Cursor<Vec<u8>>);

    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            (&mut self.0).take(1).read(buffer)
        }
    }

    #[test]
    fn every_encoding_gives_the_text_however_it_is_cut() {
        let text = "{\"id\": \"Zürich 📡\"}\r\n";
        for saved in [text.to_owned(), format!("\u{feff}{text}")] {
            let utf16 = |bytes: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(bytes).collect();
            for bytes in [saved.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
                assert_eq!(read_text(Trickle(Cursor::new(bytes)), 99).unwrap(), text);
            }
        }
        assert!(read_text(&b"\xff\xfe\0\0{\0\0\0"[..], 99).unwrap_err().to_string().contains("UTF-32"));
    }
}
