//! Pictures that share a backdrop, as a GIF file. Each frame holds only the pixels that differ from the one before.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;
use tiny_skia::{Pixmap, PremultipliedColorU8};

/// The palette's last entry, which is transparent.
const CLEAR: u8 = 255;

pub(super) struct Film {
    encoder: gif::Encoder<Vec<u8>>,
    palette: Vec<[u8; 3]>,
    /// The nearest entry to each colour that has been met.
    entries: BTreeMap<[u8; 3], u8>,
    shown: Vec<Option<[u8; 3]>>,
}

fn color_of(pixel: &PremultipliedColorU8) -> [u8; 3] {
    [pixel.red(), pixel.green(), pixel.blue()]
}

impl Film {
    /// Its palette has the `inks`, and then the backdrop's commonest colours.
    pub(super) fn new(backdrop: &Pixmap, inks: impl Iterator<Item = [u8; 3]>) -> Result<Self> {
        let mut counts = BTreeMap::<_, u32>::new();
        backdrop.pixels().iter().for_each(|pixel| *counts.entry(color_of(pixel)).or_default() += 1);
        let mut colors: Vec<_> = counts.into_iter().collect();
        colors.sort_by_key(|&(_, count)| Reverse(count));
        let mut palette: Vec<_> =
            inks.chain(colors.into_iter().map(|(color, _)| color)).take(CLEAR.into()).collect();
        palette.resize(usize::from(CLEAR) + 1, palette[0]);
        let [width, height] = [backdrop.width(), backdrop.height()].map(u16::try_from);
        let mut encoder = gif::Encoder::new(Vec::new(), width?, height?, palette.as_flattened())?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        Ok(Self {
            encoder,
            palette,
            entries: BTreeMap::new(),
            shown: vec![None; backdrop.pixels().len()],
        })
    }

    /// Adds a frame that lasts for `delay` hundredths of a second.
    pub(super) fn add(&mut self, picture: &Pixmap, delay: u16) -> Result<()> {
        let Self { encoder, palette, entries, shown } = self;
        let nearest = |color: &[u8; 3]| {
            let miss = |entry: &u8| -> u32 {
                palette[usize::from(*entry)]
                    .iter()
                    .zip(color)
                    .map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2))
                    .sum()
            };
            (0..CLEAR).min_by_key(miss).unwrap_or_default()
        };
        let news = picture.pixels().iter().map(color_of).zip(shown).map(|(color, old)| {
            if old.replace(color) == Some(color) {
                CLEAR
            } else {
                *entries.entry(color).or_insert_with_key(nearest)
            }
        });
        let [width, height] = [picture.width(), picture.height()].map(|side| side as u16);
        let frame =
            gif::Frame::from_indexed_pixels(width, height, news.collect::<Vec<_>>(), Some(CLEAR));
        Ok(encoder.write_frame(&gif::Frame {
            delay,
            dispose: gif::DisposalMethod::Keep,
            ..frame
        })?)
    }

    pub(super) fn finish(self) -> Result<Vec<u8>> {
        Ok(self.encoder.into_inner()?)
    }
}
