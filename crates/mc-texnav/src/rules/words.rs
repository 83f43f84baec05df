//! Reading a texture's name as words.

use unicode_normalization::UnicodeNormalization;

const IMAGE_TYPES: [&str; 14] = [
    "png", "jpg", "jpeg", "webp", "dds", "tga", "bmp", "tif", "tiff", "ktx", "ktx2", "gif", "exr",
    "psd",
];

/// A name in lower case, with forward slashes. In TOML, `"maps\road.png"` has a carriage return where
/// its author saw a folder, so such characters are turned back.
pub(super) fn normal(name: &str) -> String {
    let escapes = [
        ('\u{8}', "/b"),
        ('\u{1b}', "/e"),
        ('\u{c}', "/f"),
        ('\n', "/n"),
        ('\r', "/r"),
        ('\t', "/t"),
    ];
    let name = name.nfc().collect::<String>().replace('\\', "/").to_lowercase();
    escapes.into_iter().fold(name, |name, (letter, meant)| {
        if name.contains(letter) { name.replace(letter, meant) } else { name }
    })
}

/// A name without its folders and its image extension.
pub(super) fn stem(name: &str) -> &str {
    let file = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let is_image = |(_, extension): &(&str, &str)| {
        IMAGE_TYPES.iter().any(|known| extension.eq_ignore_ascii_case(known))
    };
    file.rsplit_once('.').filter(is_image).map_or(file, |(stem, _)| stem)
}

/// The lower-case words of a name. They break at punctuation, between letters and digits, and at
/// the capitals of `camelCase` and `HDRoad`.
pub(super) fn words(name: &str) -> Vec<String> {
    // macOS spells the accents of file names as letters of their own.
    let letters: Vec<char> = name.nfc().collect();
    let mut words: Vec<String> = Vec::new();
    for (index, &letter) in
        letters.iter().enumerate().filter(|(_, letter)| letter.is_alphanumeric())
    {
        let (before, after) = (
            letters.get(index.wrapping_sub(1)).unwrap_or(&' '),
            letters.get(index + 1).unwrap_or(&' '),
        );
        let starts_capital =
            letter.is_uppercase() && (before.is_lowercase() || after.is_lowercase());
        match words.last_mut() {
            Some(word)
                if before.is_alphanumeric()
                    && before.is_numeric() == letter.is_numeric()
                    && !starts_capital =>
            {
                word.extend(letter.to_lowercase())
            }
            _ => words.push(letter.to_lowercase().collect()),
        }
    }
    words
}

/// Whether some run of whole `words` spells `phrase` or its plural, so that `sidewalk` is found in
/// `SideWalks_2`.
pub(super) fn has_phrase(words: &[String], phrase: &str) -> bool {
    (0..words.len()).any(|first| {
        let mut rest = phrase;
        for word in &words[first..] {
            if word.strip_prefix(rest).is_some_and(|ending| {
                matches!(ending, "" | "s") || ending == "es" && rest.ends_with(['s', 'x', 'h'])
            }) {
                return true;
            }
            let Some(shorter) = rest.strip_prefix(word.as_str()) else { break };
            rest = shorter;
        }
        false
    })
}
