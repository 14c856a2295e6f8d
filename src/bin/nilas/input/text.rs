//! The one place where bytes become text.

use super::limits;
use anyhow::{Context, Result, anyhow, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

/// Text with `\n` line ends.
pub(super) struct Decoded {
    pub text: String,
    /// Whether bytes that are not UTF-8 were taken for Windows-1252 without the user's word.
    pub guessed: bool,
}

/// Reads a settings or model file as text with `\n` line ends.
pub fn read(path: &Path) -> Result<String> {
    let decoded = load(path, None, limits::DOCUMENT_BYTES);
    Ok(decoded.with_context(|| path.display().to_string())?.text)
}

/// `encoding` names the code page of a file that is not Unicode.
pub(super) fn load(path: &Path, encoding: Option<&str>, most_bytes: u64) -> Result<Decoded> {
    ensure!(!path.is_dir(), "this is a folder, not a file");
    let file = std::fs::File::open(path).context("cannot open it")?;
    let check = |size: u64| {
        let limit = most_bytes >> 20;
        ensure!(size <= most_bytes, "the file is larger than the limit of {limit} MiB: split it");
        Ok(())
    };
    let size = file.metadata()?.len();
    check(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    // A pipe has no size to check beforehand.
    file.take(most_bytes + 1).read_to_end(&mut bytes).context("cannot read it")?;
    check(bytes.len() as u64)?;
    decode(bytes, encoding)
}

fn decode(bytes: Vec<u8>, label: Option<&str>) -> Result<Decoded> {
    refuse_other_formats(&bytes)?;
    let named = label.map(encoding_named).transpose()?;
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let wide = marked.filter(|&encoding| encoding != UTF_8).or_else(|| unmarked_utf16(&bytes));
    let (text, guessed) = match (wide, named.filter(|_| marked.is_none())) {
        (Some(encoding), _) => (strictly(&bytes, encoding)?, false),
        // One flag serves all of a command's files, so it must not spoil those in UTF-8.
        (None, named) => match (String::from_utf8(bytes), named) {
            (Ok(text), _) => (text, false),
            (Err(error), Some(encoding)) => (strictly(error.as_bytes(), encoding)?, false),
            (Err(error), None) => (utf8_or_western(error.as_bytes()), true),
        },
    };
    if let Some(at) = text.find('\0') {
        bail!("line {}: a zero byte, so this is not text, or it is damaged", line_at(&text, at));
    }
    Ok(Decoded { text: tidy(text), guessed })
}

fn encoding_named(label: &str) -> Result<&'static Encoding> {
    let standard = match label.to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        _ => label,
    };
    Encoding::for_label_no_replacement(standard.as_bytes()).ok_or_else(|| {
        anyhow!("unknown --encoding `{label}`: try windows-1252, windows-1251, shift_jis or gbk")
    })
}

fn refuse_other_formats(bytes: &[u8]) -> Result<()> {
    const OTHERS: [(&[u8], &str); 8] = [
        (b"PK\x03\x04", "a zip archive or a spreadsheet: unzip it, or save the sheet as CSV"),
        (b"\xD0\xCF\x11\xE0", "an Excel workbook: save the sheet as CSV"),
        (b"\x1F\x8B", "compressed with gzip: unpack it first"),
        (b"GRIB", "GRIB: download the data as NetCDF instead"),
        (b"PAR1", "Parquet: save the table as CSV"),
        (b"MATLAB 5", "a MATLAB file: save the table as CSV"),
        (b"\x89HDF", "NetCDF, where text is expected"),
        (b"\xFF\xFE\0\0", "UTF-32: save it as UTF-8"),
    ];
    match OTHERS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        Some((_, what)) => bail!("the file is {what}"),
        None => Ok(()),
    }
}

/// Digits and separators leave every other byte of UTF-16 zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes.chunks_exact(2).take(2048);
    let zeros = |at: usize| pairs.clone().filter(|pair| pair[at] == 0 && pair[1 - at] != 0).count();
    let mostly = |at| 2 * zeros(at) > pairs.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(at, _)| mostly(at)).map(|found| found.1)
}

fn strictly(bytes: &[u8], encoding: &'static Encoding) -> Result<String> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    if damaged {
        let line = line_at(&text, text.find('\u{FFFD}').unwrap_or(0));
        bail!("line {line}: not valid {}; check --encoding, or save as UTF-8", encoding.name());
    }
    Ok(text.into_owned())
}

/// Keeps what is UTF-8, because an edit in another program often leaves only one stray byte.
fn utf8_or_western(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// Evens out line ends and spaces, and blanks a Markdown fence, keeping every line's number.
fn tidy(mut text: String) -> String {
    // Joined files have byte-order marks in the middle; Python on Windows writes "\r\r\n".
    const CHANGES: [(&str, &str); 7] = [
        ("\u{FEFF}", ""),
        ("\u{200B}", ""),
        ("\u{1A}", ""),
        ("\u{A0}", " "),
        ("\r\r\n", "\n"),
        ("\r\n", "\n"),
        ("\r", "\n"),
    ];
    for (from, to) in CHANGES {
        if text.contains(from) {
            text = text.replace(from, to);
        }
    }
    if text.trim_start().starts_with("```") {
        let lines = text.split('\n').map(|line| if line.starts_with("```") { "" } else { line });
        text = lines.collect::<Vec<_>>().join("\n");
    }
    text
}

/// The line, counted from 1, that holds the byte `at`.
pub(super) fn line_at(text: &str, at: usize) -> usize {
    1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count()
}

/// The ASCII forms of full-width characters, typographic minus signs and thin spaces.
pub(super) fn plain(text: &str) -> Cow<'_, str> {
    let ascii = |letter: char| match letter {
        '\u{FF01}'..='\u{FF5E}' => char::from((u32::from(letter) - 0xFEE0) as u8),
        '\u{2212}' | '\u{2010}'..='\u{2014}' => '-',
        '\u{2019}' | '\u{2032}' => '\'',
        '\u{2033}' => '"',
        '²' => '2',
        _ if letter.is_whitespace() => ' ',
        _ => letter,
    };
    if text.is_ascii() { text.into() } else { text.chars().map(ascii).collect() }
}

/// Only the letters and digits, in lower case: the form in which names are compared.
pub(super) fn fold(name: &str) -> String {
    let name = plain(name);
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A piece of the user's file, made short and safe for a terminal.
pub(super) fn quote(text: &str) -> String {
    let mut letters = text.chars().map(|letter| if letter.is_control() { '?' } else { letter });
    let start: String = letters.by_ref().take(60).collect();
    format!("`{start}{}`", if letters.next().is_some() { "…" } else { "" })
}

/// The candidate that `word` is most likely a misspelling of.
pub(super) fn closest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word: String = fold(word).chars().take(60).collect();
    let likeness = |name: &str| strsim::jaro_winkler(&word, &fold(name));
    let scored = candidates.into_iter().map(|name| (likeness(name), name));
    scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}
