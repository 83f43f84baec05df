//! Text files as people save them.

/// Obeys and drops a byte-order mark, and reads what is not UTF-8 as Latin-1. Lines end in `\n`.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] | rest @ [1..=255, 0, 1..=255, 0, ..] => {
            wide(rest, u16::from_le_bytes)
        }
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=255, 0, 1..=255, ..] => {
            wide(rest, u16::from_be_bytes)
        }
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => {
            str::from_utf8(rest).map_or_else(|_| mixed(rest), str::to_owned)
        }
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Line by line, so that one edited in another program does not spoil the others.
fn mixed(bytes: &[u8]) -> String {
    let latin = |line: &[u8]| line.iter().map(|&byte| char::from(byte)).collect();
    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
    lines.map(|line| str::from_utf8(line).map_or_else(|_| latin(line), str::to_owned)).collect()
}

/// The first line, comments aside, that is in some other code page and would be misread. Latin-1
/// words have an accent here and there; those of other alphabets have nothing else.
#[cfg(feature = "toml")]
pub(crate) fn foreign_line(bytes: &[u8]) -> Option<usize> {
    let is_foreign = |line: &[u8]| {
        let code = line.split(|&byte| byte == b'#').next().unwrap_or_default();
        str::from_utf8(code).is_err()
            && code.windows(4).any(|run| run.iter().all(|byte| !byte.is_ascii()))
    };
    let is_wide = bytes.contains(&0);
    bytes
        .split(|&byte| byte == b'\n')
        .position(is_foreign)
        .filter(|_| !is_wide)
        .map(|index| index + 1)
}
