//! Gzipped data, which may be in several members and have anything after it.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

const MAGIC: u8 = 0x1f;

/// Inflates one member after another, and ends at a byte that starts none, such as the line break
/// that an editor adds. `MultiGzDecoder` would take that for a member that is cut short.
pub(super) struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Members<R> {
    pub(super) fn new(stream: R) -> Self {
        Self(Some(GzDecoder::new(stream)))
    }
}

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len = member.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            let has_more = member.get_mut().fill_buf()?.first() == Some(&MAGIC);
            self.0 =
                self.0.take().filter(|_| has_more).map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}
