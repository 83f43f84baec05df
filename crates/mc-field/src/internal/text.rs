//! Text files as people save them.

use std::borrow::Cow;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// Reads UTF-8, UTF-16 or UTF-32, and what is none of them as Latin-1. Lines end in `\n`, and there
/// is no byte-order mark, not even where two files were joined.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let mut text = wide(bytes).map_or_else(|| narrow(bytes), Cow::Owned);
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    if text.contains(BYTE_ORDER_MARK) {
        text = text.replace(BYTE_ORDER_MARK, "").into();
    }
    // Old editors end a file with Ctrl-Z, and some exporters pad it with zeros.
    let len = text.trim_end_matches(['\0', '\u{1a}']).len();
    match text {
        Cow::Borrowed(text) => text[..len].into(),
        Cow::Owned(mut text) => {
            text.truncate(len);
            text.into()
        }
    }
}

/// Whether a file that starts with these bytes is UTF-16 or UTF-32.
pub fn is_wide(bytes: &[u8]) -> bool {
    wide(&bytes[..bytes.len().min(4)]).is_some()
}

/// Without a mark, the zeros around the first letters give the encoding away.
fn wide(bytes: &[u8]) -> Option<String> {
    let utf_16 = |unit: fn([u8; 2]) -> u16| {
        let letters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
        letters.map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let utf_32 = |unit: fn([u8; 4]) -> u32| {
        let letters = bytes.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)));
        letters.map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    Some(match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf_32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf_32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => utf_16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => utf_16(u16::from_be_bytes),
        _ => return None,
    })
}

/// Byte by byte, so that a letter typed in another program does not spoil the others.
pub fn narrow(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::new();
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text.into()
}

/// The start of a word from a file, short enough to quote in a message.
pub fn excerpt(word: &str) -> &str {
    &word[..word.floor_char_boundary(60)]
}
