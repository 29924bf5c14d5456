//! Which encoding a file is in.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The code pages in which Windows saves "ANSI" text.
const CODE_PAGES: [&Encoding; 14] = [
    WINDOWS_1252,
    encoding_rs::WINDOWS_1250,
    encoding_rs::WINDOWS_1251,
    encoding_rs::WINDOWS_1253,
    encoding_rs::WINDOWS_1254,
    encoding_rs::WINDOWS_1255,
    encoding_rs::WINDOWS_1256,
    encoding_rs::WINDOWS_1257,
    encoding_rs::WINDOWS_1258,
    encoding_rs::WINDOWS_874,
    encoding_rs::SHIFT_JIS,
    encoding_rs::GBK,
    encoding_rs::EUC_KR,
    encoding_rs::BIG5,
];

/// Detection looks at this many bytes and expected words, so that its cost is bounded.
const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLE_WORDS: usize = 256;

pub(super) struct Decoded<'a> {
    pub(super) content: Cow<'a, str>,
    /// The code page, if nothing confirms it.
    pub(super) guess: Option<&'static Encoding>,
}

pub(super) fn decode<'a>(
    bytes: &'a [u8],
    named: Option<&'static Encoding>,
    expected: &[String],
) -> Result<Decoded<'a>, String> {
    refuse_other_formats(bytes)?;
    let (marked, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (Some(encoding), &bytes[length..]),
        None => (unmarked_utf16(bytes), bytes),
    };
    let certain = |encoding: &'static Encoding| {
        let content = encoding.decode_without_bom_handling_and_without_replacement(bytes);
        let damaged = || format!("the file is not valid {}; save it as UTF-8", encoding.name());
        Ok(Decoded { content: content.ok_or_else(damaged)?, guess: None })
    };
    match (marked, named) {
        (Some(utf16), _) if utf16 != UTF_8 => certain(utf16),
        (None, Some(utf16)) if [UTF_16LE, UTF_16BE].contains(&utf16) => certain(utf16),
        _ if str::from_utf8(bytes).is_ok() => certain(UTF_8),
        (None, Some(named)) => certain(named),
        _ => match spelling_most(bytes, expected) {
            Some(confirmed) => certain(confirmed),
            None if marked.is_some() || mostly_utf8(bytes) => Ok(patched_utf8(bytes)),
            None => Ok(likeliest(bytes)),
        },
    }
}

fn refuse_other_formats(bytes: &[u8]) -> Result<(), String> {
    let kind = match bytes {
        [b'P', b'K', 3, 4, ..] => "an archive, or a workbook, which needs the feature `workbook`",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "a workbook with a password or in the old format xls",
        [0x1f, 0x8b, ..] => "compressed",
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "in UTF-32",
        _ => return Ok(()),
    };
    Err(format!("the file is {kind}; save it as plain text (CSV or JSON) in UTF-8"))
}

/// Digits and punctuation have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(SAMPLE_BYTES);
    let ascii = |zero: usize| units().filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0).count();
    [(UTF_16LE, ascii(1)), (UTF_16BE, ascii(0))]
        .into_iter()
        .find(|&(_, count)| 3 * count > units().len())
        .map(|(encoding, _)| encoding)
}

/// The part of a file that tells code pages apart: from the first line that is not ASCII.
fn sample(bytes: &[u8]) -> &[u8] {
    let (ascii, _) = bytes.split_at(Encoding::ascii_valid_up_to(bytes));
    let line = ascii.iter().rev().take(200).take_while(|&&byte| byte != b'\n').count();
    let rest = &bytes[ascii.len() - line..];
    &rest[..rest.len().min(SAMPLE_BYTES)]
}

fn spelling_most(bytes: &[u8], expected: &[String]) -> Option<&'static Encoding> {
    let sample = sample(bytes);
    let score = |text: &str| {
        expected.iter().take(SAMPLE_WORDS).filter(|word| text.contains(word.as_str())).count()
    };
    let mut best = (score(&patched_utf8(sample).content), None);
    if !mostly_utf8(sample) {
        best.0 = 0;
    }
    for encoding in CODE_PAGES {
        let found = score(&encoding.decode_without_bom_handling(sample).0);
        if found > best.0 && !encoding.decode_without_bom_handling(bytes).1 {
            best = (found, Some(encoding));
        }
    }
    best.1
}

/// Whether this is UTF-8 with a few bytes pasted in from elsewhere.
fn mostly_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut stray) = (0, 0);
    for chunk in sample(bytes).utf8_chunks() {
        sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    sound > 2 * stray
}

fn patched_utf8(bytes: &[u8]) -> Decoded<'static> {
    let mut content = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        content += chunk.valid();
        content += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    Decoded { content: content.into(), guess: Some(WINDOWS_1252) }
}

fn likeliest(bytes: &[u8]) -> Decoded<'_> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample(bytes), false);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    Decoded { content: encoding.decode_without_bom_handling(bytes).0, guess: Some(encoding) }
}
