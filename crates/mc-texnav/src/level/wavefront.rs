//! What OBJ and MTL files share: lines, comments and statements.

/// The keywords that exporters write, besides those that start with `map_`.
const KEYWORDS: [&str; 36] = [
    "v",
    "vt",
    "vn",
    "vp",
    "f",
    "l",
    "p",
    "g",
    "o",
    "s",
    "mtllib",
    "usemtl",
    "newmtl",
    "Ka",
    "Kd",
    "Ks",
    "Ke",
    "Kt",
    "Tf",
    "Tr",
    "Ns",
    "Ni",
    "d",
    "illum",
    "sharpness",
    "bump",
    "disp",
    "decal",
    "refl",
    "norm",
    "Pr",
    "Pm",
    "Ps",
    "Pc",
    "Pcr",
    "aniso",
];

/// Visits each statement's keyword and the rest, continued lines joined, and puts the line's number
/// before any error.
///
/// A backslash also ends a Windows folder. So it continues a line only if the next is not a
/// statement or a comment itself.
pub(super) fn for_each_statement(
    text: &str,
    mut visit: impl FnMut(&str, &str) -> Result<(), String>,
) -> Result<(), String> {
    let (mut lines, mut joined) =
        ((1_u64..).zip(text.lines().map(str::trim)).peekable(), String::new());
    while let Some((number, mut line)) = lines.next() {
        if let Some(start) = before_backslash(line)
            && lines.peek().is_some_and(|(_, next)| !stands_alone(next))
        {
            joined.extend([start, " "]);
            continue;
        }
        if !joined.is_empty() {
            joined.push_str(line);
            line = joined.trim_start();
        }
        let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        visit(keyword, rest.trim()).map_err(|reason| format!("line {number}: {reason}"))?;
        joined.clear();
    }
    Ok(())
}

/// The line up to a backslash that has at most a comment after it.
fn before_backslash(line: &str) -> Option<&str> {
    if !line.contains('\\') || line.starts_with('#') {
        return None;
    }
    before_comment(line, |_, _| true).strip_suffix('\\')
}

fn stands_alone(line: &str) -> bool {
    let word = line.split_whitespace().next().unwrap_or("#");
    word.starts_with('#')
        || word.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("map_"))
            && word.len() < line.len()
        || KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// `text` up to the first `#` that follows a space and `is_comment`, given what is before and after it.
pub(super) fn before_comment(text: &str, is_comment: impl Fn(&str, &str) -> bool) -> &str {
    let mut parts = text.match_indices('#').map(|(at, _)| (&text[..at], &text[at + 1..]));
    let found = parts
        .find(|(before, after)| before.ends_with(char::is_whitespace) && is_comment(before, after));
    found.map_or(text, |(before, _)| before.trim_end())
}
