//! Reads files as people save them. Every reader gets its text from here.

use super::{Error, Result};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The most that a file may hold, after unpacking.
pub const MAX_FILE_BYTES: u64 = 512 << 20;

/// What pipes have given, since a pipe can be read only once.
static PIPES: Mutex<BTreeMap<PathBuf, Vec<u8>>> = Mutex::new(BTreeMap::new());

/// How messages name `path`.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_string() } else { path.display().to_string() }
}

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The text of a file, with `\n` for every line end. `-` is standard input.
pub fn read(path: &Path) -> Result<String> {
    decode(read_bytes(path)?).map_err(|error| error.in_file(name(path)))
}

/// The bytes of a file, unpacked if it is gzipped. `-` is standard input.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_raw(path).and_then(unpack).map_err(|error| error.in_file(name(path)))
}

fn read_raw(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::new(format!("cannot read the file: {cause}"));
    let open = || File::open(path).map_err(unreadable);
    if !is_stdin(path) {
        let metadata = path.metadata().map_err(unreadable)?;
        if metadata.is_dir() {
            return Err(Error::new("this is a folder, and a file is needed"));
        }
        if metadata.len() > MAX_FILE_BYTES {
            return Err(too_large());
        }
        if metadata.is_file() {
            return read_bounded(open()?, unreadable);
        }
    }
    let mut pipes = PIPES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(bytes) = pipes.get(path) {
        return Ok(bytes.clone());
    }
    let pipe: Box<dyn Read> = if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(open()?) };
    let bytes = read_bounded(pipe, unreadable)?;
    pipes.insert(path.to_path_buf(), bytes.clone());
    Ok(bytes)
}

fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    let damaged = |cause| Error::new(format!("the gzip data is damaged or cut short: {cause}"));
    read_bounded(flate2::read::MultiGzDecoder::new(&bytes[..]), damaged)
}

fn read_bounded(source: impl Read, failed: impl Fn(io::Error) -> Error) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn too_large() -> Error {
    Error::new(format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20))
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and makes line ends `\n`.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    let mut text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [1..=0xff, 0, 0, 0, ..] => from_utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0xff, ..] => from_utf32(&bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => from_utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => from_utf16(&bytes, u16::from_be_bytes)?,
        _ => from_bytes(bytes),
    };
    // Files that were joined with `cat` have marks in the middle too.
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS tools end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    match text.find('\0') {
        Some(at) => {
            Err(Error::new("a zero byte: this is not a text file")
                .at_line(1 + text[..at].matches('\n').count()))
        }
        None => Ok(text),
    }
}

/// UTF-8, in which any stray byte is read as Latin-1.
pub fn from_bytes(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
        }
        text
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = char::decode_utf16(units.iter().map(|&u| unit(u))).map(|c| c.ok()).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| damaged_text("UTF-16"))
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&u| char::from_u32(unit(u))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| damaged_text("UTF-32"))
}

fn damaged_text(encoding: &str) -> Error {
    Error::new(format!("the file starts as {encoding} text, but is damaged, cut short or not text"))
}

/// A piece of the user's text, made short and printable for a message.
pub fn excerpt(text: &str) -> String {
    const LENGTH: usize = 60;
    let shown = text.chars().take(LENGTH).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(text.chars().nth(LENGTH).map(|_| '…')).collect()
}
