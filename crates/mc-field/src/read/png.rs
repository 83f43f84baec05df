//! PNG heightmaps.

use png::{BitDepth, ColorType, Decoder, DecodingError, Transformations};

use super::{Dataset, MAX_COMPRESSION, ReadErrorKind, Reader, Source, malformed};
use crate::Error;
use crate::error::allocate;

pub(super) fn read(reader: &Reader, source: Source<'_>) -> Result<Dataset, ReadErrorKind> {
    let mut decoder = Decoder::new(source.stream);
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let mut image = decoder.read_info().map_err(damaged)?;

    // The decoder would panic.
    if let Some(len) = image.info().palette.as_ref().map(|palette| palette.len())
        && (len % 3 != 0 || len > 3 * 256)
    {
        return Err(malformed(format!(
            "its palette of {len} bytes is not up to 256 colours of 3 bytes each"
        )));
    }
    let (columns, rows) = (image.info().width as usize, image.info().height as usize);

    let (color, depth) = image.output_color_type();
    let channel_bytes = if depth == BitDepth::Sixteen { 2 } else { 1 };
    let pixel_bytes = color.samples() * channel_bytes;
    let count = reader.admit_heightmap([columns, rows], pixel_bytes)?;
    if count as u64 * image.info().bits_per_pixel() as u64 / 8
        > source.len.saturating_mul(MAX_COMPRESSION)
    {
        return Err(malformed(format!(
            "it claims {columns}x{rows} pixels, more than its {} bytes can hold",
            source.len
        )));
    }
    // Both before decoding, so that a picture too large for memory is refused at once.
    let dims = [columns, rows, 1];
    let mut heights: Vec<f32> = allocate(dims)?;
    let mut pixels: Vec<u8> =
        bytemuck::try_zeroed_vec(count * pixel_bytes).map_err(|()| Error::OutOfMemory { dims })?;
    image.next_frame(&mut pixels).map_err(damaged)?;

    for (height, pixel) in heights.iter_mut().zip(pixels.chunks_exact(pixel_bytes)) {
        let channel = |index: usize| {
            pixel[index * channel_bytes..][..channel_bytes]
                .iter()
                .fold(0, |sum, &byte| sum << 8 | u64::from(byte))
        };
        *height = match color {
            // Rec. 709 luma in integers, so that a grey pixel keeps its exact value.
            ColorType::Rgb | ColorType::Rgba => {
                ((2126 * channel(0) + 7152 * channel(1) + 722 * channel(2)) as f64 / 1e4) as f32
            }
            _ => channel(0) as f32,
        };
    }
    reader.heightmap_of([columns, rows], heights)
}

fn damaged(error: DecodingError) -> ReadErrorKind {
    match error {
        DecodingError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
            malformed("it ends early; it may be truncated")
        }
        DecodingError::IoError(error) => error.into(),
        other => malformed(format!("it is not a valid PNG: {other}")),
    }
}
