//! Hints at the layout of a headerless file, from its length. Each one that is named fits it.

use super::{Number, Options, Sides};

/// The most likely first.
const NUMBERS: [Number; 3] = [Number::U16, Number::F32, Number::U8];

/// The side of a square or a cube that has `bytes`, in samples of `each`.
fn side(bytes: u64, each: u64, axes: u32) -> Option<u64> {
    let side = ((bytes / each) as f64).powf(f64::from(axes).recip()).round() as u64;
    (side > 1 && side.checked_pow(axes)?.checked_mul(each)? == bytes).then_some(side)
}

/// For a file whose size or type has not been given.
pub(super) fn for_unknown(
    options: &Options,
    extension: &str,
    bytes: u64,
    must_be_flat: bool,
) -> String {
    if extension != "raw" {
        let doubles = side(bytes, 8, 2).map(|side| {
            format!("\nhint: if it is {side}x{side} 64-bit floats, as NumPy writes by default, save it as .npy or with 32 bits")
        });
        return format!(
            "it is not square, so add --dims COLUMNSxROWS{}",
            doubles.unwrap_or_default()
        );
    }
    if let Some(Sides::Volume(dims)) = options.dims {
        return fitting_type(dims, bytes)
            .map_or("check --dims, and add --type".into(), |name| format!("add --type {name}"));
    }
    let mut hint = if must_be_flat {
        "add --dims COLUMNSxROWS and --type".to_owned()
    } else {
        "add --dims XxYxZ and --type, or for a heightmap --dims COLUMNSxROWS".to_owned()
    };
    for number in options.number.map_or(NUMBERS.to_vec(), |given| vec![given]) {
        let name = number.name();
        if let Some(side) = side(bytes, number.bytes(), 2) {
            hint += &format!(
                "\nhint: if it is a square heightmap, add --dims {side}x{side} --type {name}"
            );
        }
        if let Some(side) = side(bytes, number.bytes(), 3).filter(|_| !must_be_flat) {
            hint +=
                &format!("\nhint: if it is a cube, add --dims {side}x{side}x{side} --type {name}");
        }
    }
    hint
}

/// For a file that does not have the size that was given.
pub(super) fn for_wrong(extension: &str, dims: [usize; 3], bytes: u64) -> String {
    let (check, fit) = match Number::of(extension) {
        Some(number) => (
            "check --dims",
            side(bytes, number.bytes(), 2).map(|side| format!("--dims {side}x{side}")),
        ),
        None => (
            "check --dims and --type",
            fitting_type(dims, bytes).map(|name| format!("--type {name}")),
        ),
    };
    fit.map_or(check.into(), |fit| format!("{check}\nhint: its length fits {fit}"))
}

fn fitting_type(dims: [usize; 3], bytes: u64) -> Option<&'static str> {
    let count = dims.into_iter().try_fold(1_u64, |count, side| count.checked_mul(side as u64))?;
    NUMBERS
        .into_iter()
        .find(|number| count.checked_mul(number.bytes()) == Some(bytes))
        .map(Number::name)
}
