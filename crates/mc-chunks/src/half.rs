//! Samples in 16 bits.
//!
//! They are IEEE half floats without subnormals, infinities or −0. A fixed-point number would have
//! to assume a scale: it terraces fields that change slowly and clips ones that change fast. As an
//! `i16`, a sample is negative exactly where it is solid.

use fearless_simd::{Level, dispatch};

/// The difference between the two formats' exponent biases, as `f32` bits.
const REBIAS: u32 = (127 - 15) << 23;
/// 2⁻¹⁴ and 65,504, as `f32` bits.
const SMALLEST: u32 = REBIAS + (1 << 23);
const LARGEST: u32 = 0x477f_e000;

/// In place of a sample of which only the sign is known. They are subnormal, so no value is encoded as either.
pub(crate) const AIR: i16 = 1;
pub(crate) const SOLID: i16 = i16::MIN | AIR;

#[inline(always)]
pub(crate) fn is_unknown(sample: i16) -> bool {
    sample & i16::MAX == AIR
}

/// The nearest sample with the same sign.
#[inline(always)]
pub(crate) const fn encode(value: f32) -> i16 {
    let (sign, magnitude) = (value.to_bits() >> 16 & 0x8000, value.abs().to_bits());
    let clamped = if magnitude < SMALLEST {
        SMALLEST
    } else if magnitude > LARGEST {
        LARGEST
    } else {
        magnitude
    };
    if magnitude == 0 { 0 } else { (sign | ((clamped - REBIAS + (1 << 12)) >> 13)) as i16 }
}

#[inline(always)]
pub(crate) fn decode(sample: i16) -> f32 {
    let bits = u32::from(sample as u16);
    if bits == 0 {
        0.0
    } else {
        f32::from_bits((bits & 0x8000) << 16 | (((bits & 0x7fff) << 13) + REBIAS))
    }
}

/// Encodes `values` into `out`, or gives the index of the first that is not finite.
pub(crate) fn encode_all(values: &[f32], out: &mut [i16]) -> Result<(), usize> {
    let finite = dispatch!(Level::new(), _ => {
        let mut finite = true;
        for (sample, &value) in out.iter_mut().zip(values) {
            *sample = encode(value);
            finite &= value.is_finite();
        }
        finite
    });
    if finite {
        Ok(())
    } else {
        values.iter().position(|value| !value.is_finite()).map_or(Ok(()), Err)
    }
}

pub(crate) fn decode_all(samples: &[i16], out: &mut Vec<f32>) {
    out.resize(samples.len(), 0.0);
    decode_into(samples, out);
}

pub(crate) fn decode_into(samples: &[i16], out: &mut [f32]) {
    dispatch!(Level::new(), _ => {
        for (value, &sample) in out.iter_mut().zip(samples) {
            *value = decode(sample);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_keeps_its_sign_and_eleven_bits() {
        for bits in (0..=u32::MAX).step_by(4099).chain([1 << 31, 1, 1 << 31 | 1]) {
            let value = f32::from_bits(bits);
            let (sample, kept) = (encode(value), decode(encode(value)));
            if value.is_finite() {
                assert_eq!(
                    (sample < 0, kept < 0.0, encode(kept)),
                    (value < 0.0, value < 0.0, sample)
                );
                assert!(
                    !(6.2e-5..65504.0).contains(&value.abs())
                        || (kept / value - 1.0).abs() <= 1.0 / 2048.0
                );
            }
        }
        assert!(
            (i16::MIN..=i16::MAX)
                .all(|sample| decode(sample).is_finite() && (decode(sample) < 0.0) == (sample < 0))
        );
    }
}
