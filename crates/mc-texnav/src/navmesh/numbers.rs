//! Arrays of whole numbers, each in as many bits as the largest needs. Several share one run of bytes.

/// The most bits that one unaligned word is sure to hold.
const WIDEST: u32 = 57;

/// Where an array is among some bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Numbers {
    start: u32,
    width: u8,
}

impl Numbers {
    /// Adds an array to `bytes`, which then end in a word to spare, so that any number is one load. `largest` is no
    /// less than any of `numbers`, and has at most 57 bits.
    pub(super) fn append(
        bytes: &mut Vec<u8>,
        largest: u64,
        numbers: impl ExactSizeIterator<Item = u64>,
    ) -> Self {
        let (start, width) = (bytes.len().saturating_sub(8), u64::BITS - largest.leading_zeros());
        assert!(width <= WIDEST, "a number has {width} bits");
        bytes.resize(start + (numbers.len() * width as usize).div_ceil(8) + 8, 0);
        let (mut at, mut pending, mut held) = (start, 0_u64, 0);
        for number in numbers {
            pending |= number << held;
            bytes[at..at + 8].copy_from_slice(&pending.to_le_bytes());
            let whole = (held + width) / 8;
            (at, held) = (at + whole as usize, (held + width) % 8);
            pending = pending.unbounded_shr(8 * whole);
        }
        Self {
            start: u32::try_from(start).expect("a tile's triangles take under 4 GiB"),
            width: width as u8,
        }
    }

    /// The most that one of them can be.
    #[inline(always)]
    pub(super) fn limit(self) -> u64 {
        !(u64::MAX << self.width)
    }

    #[inline(always)]
    pub(super) fn get(self, bytes: &[u8], index: usize) -> u64 {
        let first = index * usize::from(self.width);
        let word = bytes[self.start as usize + first / 8..]
            .first_chunk()
            .expect("there is a word to spare");
        u64::from_le_bytes(*word) >> (first % 8) & self.limit()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_width_come_back() {
        for (width, len) in (0..=WIDEST).flat_map(|width| [0, 1, 7, 8, 33].map(|len| (width, len)))
        {
            let largest = !(u64::MAX << width);
            let number = |index: usize| match index % 3 {
                0 => largest,
                _ => (index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) & largest,
            };
            let mut bytes = Vec::new();
            let arrays =
                [(); 2].map(|()| Numbers::append(&mut bytes, largest, (0..len).map(number)));
            for numbers in arrays {
                assert!(
                    (0..len).all(|index| numbers.get(&bytes, index) == number(index)),
                    "{width} bits"
                );
            }
        }
    }
}
