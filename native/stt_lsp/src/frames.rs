//! Messages out of a stream of bytes: each is headers, an empty line, and a body of `Content-Length` bytes.
//!
//! JSON has no raw line break in a string, so a length header never stands inside a body. After any fault the reader
//! therefore goes on at the next one, and a wrong length costs one message.

use memchr::{memchr_iter, memmem};

pub const MAX_BODY_BYTES: usize = 16 << 20;
const MAX_HEADER_BYTES: usize = 4096;
const LENGTH: &[u8] = b"content-length:";
/// More than a length header with its value and its line break.
const LENGTH_LINE_BYTES: usize = 64;

#[derive(Debug, PartialEq)]
pub enum Fault {
    NoLength,
    TooLong,
    CutShort,
}

#[derive(Default)]
pub struct Reader {
    buffer: Vec<u8>,
    expected: Expected,
}

#[derive(Clone, Copy, Default)]
enum Expected {
    #[default]
    Headers,
    /// `searched` bytes of it are known to hold no length header.
    Body { length: usize, searched: usize },
    /// What comes before the next length header is dropped.
    NextMessage,
}

impl Reader {
    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer.extend_from_slice(bytes);
    }

    /// The next message's body, or None until more bytes come.
    pub fn pop(&mut self) -> Option<Result<Vec<u8>, Fault>> {
        loop {
            match self.expected {
                Expected::Headers => match self.headers()? {
                    Ok(length) => self.expected = Expected::Body { length, searched: 0 },
                    Err(fault) => return Some(Err(self.lose_track(fault))),
                },
                Expected::Body { length, searched } => return self.body(length, searched),
                Expected::NextMessage => {
                    let start = length_header(&self.buffer);
                    self.buffer.drain(..start.unwrap_or(self.buffer.len().saturating_sub(LENGTH_LINE_BYTES)));
                    self.expected = start.map(|_| Expected::Headers)?;
                }
            }
        }
    }

    fn headers(&mut self) -> Option<Result<usize, Fault>> {
        self.buffer.drain(..self.buffer.len() - self.buffer.trim_ascii_start().len());
        let Some(end) = memmem::find(&self.buffer, b"\r\n\r\n") else {
            return (self.buffer.len() > MAX_HEADER_BYTES).then_some(Err(Fault::NoLength));
        };
        let start = length_header(&self.buffer[..end + 2]);
        if start.is_some_and(|start| start > 0 && self.buffer[start - 1] != b'\n') {
            // Stray bytes came before this message, which is whole.
            return Some(Err(Fault::NoLength));
        }
        let headers: Vec<_> = self.buffer.drain(..end + 4).collect();
        Some(match start.and_then(|start| stated_length(&headers[start..])) {
            Some(length) if length <= MAX_BODY_BYTES => Ok(length),
            Some(_) => Err(Fault::TooLong),
            None => Err(Fault::NoLength),
        })
    }

    fn body(&mut self, length: usize, searched: usize) -> Option<Result<Vec<u8>, Fault>> {
        let end = self.buffer.len().min(length + LENGTH_LINE_BYTES);
        if length_header(&self.buffer[searched..end]).is_some_and(|start| searched + start < length) {
            return Some(Err(self.lose_track(Fault::CutShort)));
        }
        if self.buffer.len() < length {
            self.expected = Expected::Body { length, searched: end.saturating_sub(LENGTH_LINE_BYTES) };
            return None;
        }
        self.expected = Expected::Headers;
        let rest = self.buffer.split_off(length);
        Some(Ok(std::mem::replace(&mut self.buffer, rest)))
    }

    fn lose_track(&mut self, fault: Fault) -> Fault {
        self.expected = Expected::NextMessage;
        fault
    }
}

/// Where the first whole line with a length starts.
fn length_header(bytes: &[u8]) -> Option<usize> {
    let mut starts = memchr_iter(b':', bytes).filter_map(|colon| (colon + 1).checked_sub(LENGTH.len()));
    starts.find(|&start| stated_length(&bytes[start..]).is_some())
}

fn stated_length(line: &[u8]) -> Option<usize> {
    let (name, rest) = line.split_at_checked(LENGTH.len())?;
    name.eq_ignore_ascii_case(LENGTH).then_some(())?;
    let end = rest.iter().take(LENGTH_LINE_BYTES - LENGTH.len()).position(|&byte| byte == b'\r')?;
    let digits = std::str::from_utf8(rest[..end].trim_ascii()).ok()?;
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(usize::MAX))
}

pub fn frame(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(stream: &str, piece: usize) -> Vec<Result<String, Fault>> {
        let (mut reader, mut messages) = (Reader::default(), Vec::new());
        for bytes in stream.as_bytes().chunks(piece) {
            reader.push(bytes);
            messages.extend(std::iter::from_fn(|| reader.pop()));
        }
        messages.into_iter().map(|message| message.map(|body| String::from_utf8_lossy(&body).into())).collect()
    }

    #[test]
    fn messages_are_whole_however_the_stream_is_cut() {
        let quoting = r#"["é", "Content-Length: 2\r\n\r\n"]"#;
        let stream = frame(quoting) + "Content-Type: x\r\ncontent-length:2\r\n\r\n{}";
        for piece in 1..=stream.len() {
            assert_eq!(read(&stream, piece), [Ok(quoting.into()), Ok("{}".into())]);
        }
    }

    #[test]
    fn a_fault_costs_one_message() {
        for (bad, fault) in [
            ("Content-Length: 99999999999999999999999\r\n\r\n{}".into(), Fault::TooLong),
            (frame(&" ".repeat(MAX_BODY_BYTES + 1)), Fault::TooLong),
            ("Content-Length: 900\r\n\r\n{}".into(), Fault::CutShort),
            ("Content-Length: -1\r\n\r\n{}".into(), Fault::NoLength),
            ("Other: 2\r\n\r\n{}".into(), Fault::NoLength),
            ("stray".into(), Fault::NoLength),
            ("stray".repeat(MAX_HEADER_BYTES), Fault::NoLength),
        ] {
            let (stream, expected) = (bad + &frame("[]"), [Err(fault), Ok("[]".into())]);
            for piece in [stream.len().div_ceil(100), stream.len()] {
                assert_eq!(read(&stream, piece), expected, "{stream:.40}");
            }
        }
    }
}
