//! Axes, frames and missing pixels, as other programs write them.
#![cfg(all(feature = "raw", feature = "npy", feature = "nrrd", feature = "png"))]

use std::io::Write;

use mc_field::glam::{DMat3, DVec3};
use mc_field::{Dataset, Frame, Heightmap, Reader, SampleType};
use proptest::prelude::*;

/// The sides and the samples.
fn contents(dataset: Dataset) -> (Vec<usize>, Vec<f32>) {
    match dataset {
        Dataset::Volume(volume) => {
            (volume.grid().dims().into(), volume.grid().to_f32().samples().into())
        }
        Dataset::Heightmap(map) => (map.dims().into(), map.heights().into()),
        _ => unreachable!(),
    }
}

fn counting(len: usize) -> Vec<f32> {
    (0..len as u8).map(f32::from).collect()
}

/// Reads a file whose samples count up.
fn nrrd(sizes: &str, fields: &str) -> Result<(Vec<usize>, Frame), String> {
    let sides: Vec<usize> = sizes.split(' ').map(|size| size.parse().unwrap()).collect();
    let header = format!(
        "NRRD0005\ntype: uchar\nencoding: raw\ndimension: {}\nsizes: {sizes}\n{fields}\n\n",
        sides.len()
    );
    let len = sides.iter().product();
    let bytes: Vec<u8> = header.bytes().chain(0..len as u8).collect();
    let (dataset, frame) = Reader::new()
        .flatten(true)
        .parse_with_frame("a.nrrd", &bytes)
        .map_err(|error| error.to_string())?;
    let (sides, samples) = contents(dataset);
    assert_eq!(samples, counting(len));
    Ok((sides, frame))
}

#[track_caller]
fn assert_frame(sizes: &str, fields: &str, steps: [[f64; 3]; 3], origin: [f64; 3]) {
    let frame = nrrd(sizes, fields).unwrap().1;
    let found = frame.directions() * DMat3::from_diagonal(frame.cell_sizes().as_dvec3());
    assert!(
        found.abs_diff_eq(DMat3::from_cols_array_2d(&steps), 1e-6)
            && frame.origin() == DVec3::from(origin),
        "{frame:?}"
    );
}

fn diagonal(steps: [f64; 3]) -> [[f64; 3]; 3] {
    DMat3::from_diagonal(steps.into()).to_cols_array_2d()
}

#[test]
fn every_way_to_give_an_nrrd_volumes_spacing_and_origin_is_read() {
    let limits = "axis mins: 0 10 8\naxismaxs: 4 16 0";
    for (fields, steps, origin) in [
        ("thicknesses: 7 7 7".into(), [1.0; 3], [0.0; 3]),
        ("spacings: 2 NaN -0.5".into(), [2.0, 1.0, -0.5], [0.0; 3]),
        (format!("{limits}\ncenters: node node cell"), [4.0, 3.0, -2.0], [0.0, 10.0, 7.0]),
        (format!("{limits}\ncenterings: node ??? none"), [4.0, 2.0, -2.0], [0.0, 11.0, 7.0]),
        (limits.into(), [2.0, 2.0, -2.0], [1.0, 11.0, 7.0]),
        (
            "spacings: 2 2 2\naxis mins: 5 nan nan\naxis maxs: nan 9 nan\ncenters: node node node"
                .into(),
            [2.0; 3],
            [5.0, 5.0, 0.0],
        ),
        (
            "space directions: none none none\nspace origin: (nan,nan,nan)\nspacings: 3 3 3".into(),
            [3.0; 3],
            [0.0; 3],
        ),
    ] {
        assert_frame("2 3 4", &fields, diagonal(steps), origin);
    }
    let (steps, origin) =
        ([[0.0, -3.0, 4.0], [1.0, 0.0, 0.0], [0.5, 0.0, 0.25]], [500_000.25, -2.0, 5_400_000.125]);
    let place = "space origin: ( 500000.25, -2 ,5400000.125 )";
    for (sizes, directions) in [
        ("2 3 4", "(0,-3, 4) ( 1,0,0 )(0.5,0,2.5e-1)"),
        ("1 2 3 4", "none (0,-3,4) (1,0,0) (.5,0,.25)"),
        ("2 3 1 4", "(0,-3,4) (1,0,0) (nan,nan,nan) (.5,0,.25)"),
        ("2 3 4 1", "(0,-3,4,0) (1,0,0,0) (.5,0,.25,0) (0,0,0,9)"),
    ] {
        assert_frame(sizes, &format!("{place}\nspace directions: {directions}"), steps, origin);
    }
    assert!(nrrd("2 3 4", "spacings: 1 1").unwrap_err().contains("lists 2 spacings"));
}

#[test]
fn a_flat_nrrd_file_is_a_heightmap_that_rises_from_its_plane() {
    assert_frame("2 3", "spacings: 30 20", diagonal([30.0, 1.0, 20.0]), [0.0; 3]);
    assert_frame("2 1 3", "spacings: 30 7 20", diagonal([30.0, 1.0, 20.0]), [0.0; 3]);
    let plan = "space dimension: 2\nspace directions: (30,0) (0,-20)\nspace origin: (5,6)";
    assert_frame("2 3", plan, diagonal([30.0, 1.0, -20.0]), [5.0, 0.0, 6.0]);
    for south in [-20.0, 20.0] {
        let slice =
            format!("space directions: (30,0,0) (0,{south},0) (0,0,9)\nspace origin: (5,6,7)");
        assert_frame(
            "2 3 1",
            &slice,
            [[30.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, south, 0.0]],
            [5.0, 6.0, 7.0],
        );
    }
}

#[test]
fn an_nrrd_axis_that_is_not_in_space_is_named_unless_it_has_one_sample() {
    for (sizes, fields, expected) in [
        ("3 2 4", "kinds: RGB-color space space", "axis 0 is of kind RGB-color"),
        ("2 3 4 2", "kinds: domain domain domain list", "axis 3 is of kind list"),
        ("2 3 4", "space directions: (1,0) none (0,1)", "axis 1 has no space direction"),
        ("2 3 4 2", "kinds: space space space time", "4 dimensions"),
    ] {
        let message = nrrd(sizes, fields).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    assert_eq!(nrrd("1 2 3 4 1", "kinds: scalar domain SPACE ??? time").unwrap().0, [2, 3, 4]);
}

#[test]
fn what_follows_gzipped_data_is_ignored_and_its_checksum_is_not() {
    let gzip = |bytes: &[u8]| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    };
    let header = b"NRRD0004\ntype: uchar\ndimension: 2\nsizes: 2 3\nencoding: gzip\n\n";
    for data in
        [gzip(&[0, 1, 2, 3, 4, 5]), [gzip(&[0, 1]), gzip(&[]), gzip(&[2, 3, 4, 5])].concat()]
    {
        for tail in [&b""[..], b"\n", b"\r\n", &[0; 512]] {
            let mut bytes = [header, &data[..], tail].concat();
            assert_eq!(contents(Reader::new().parse("a.nrrd", &bytes).unwrap()).1, counting(6));
            bytes[header.len() + data.len() - 6] ^= 1;
            assert!(Reader::new().parse("a.nrrd", &bytes).is_err());
        }
    }
}

#[test]
fn axes_of_one_sample_in_an_npy_file_change_nothing_wherever_they_are() {
    let read = |shape: &[usize], order: &str, flatten: bool| {
        let shape: String = shape.iter().map(|side| format!("{side}, ")).collect();
        let header =
            format!("{{'descr': '|u1', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
        let bytes = [
            b"\x93NUMPY\x01\x00",
            &[header.len() as u8, 0][..],
            header.as_bytes(),
            &Vec::from_iter(0..24),
        ]
        .concat();
        contents(Reader::new().flatten(flatten).parse("a.npy", &bytes).unwrap())
    };
    for (plain, order) in
        [&[4, 3, 2][..], &[4, 6]].into_iter().flat_map(|plain| [(plain, "False"), (plain, "True")])
    {
        for place in 0..=plain.len() {
            let mut shape = plain.to_vec();
            for place in [place, 0, 2] {
                shape.insert(place, 1);
                assert_eq!(read(&shape, order, true), read(plain, order, false));
            }
        }
    }
    assert_eq!(read(&[1, 4, 6], "False", false).0, [6, 4, 1]);
}

#[test]
fn headerless_heightmaps_read_in_every_type_and_byte_order() {
    let heights = [-100.0, -1.0, 0.0, 99.0, 7.0, 3.0_f32];
    let unsigned = heights.map(|height| height + 100.0);
    type Encode = fn(f32) -> Vec<u8>;
    let files: [(&[&str], SampleType, [f32; 6], Encode); 4] = [
        (&["a.raw", "a.R8"], SampleType::U8, unsigned, |height| vec![height as u8]),
        (&["a.RAW", "a.r16"], SampleType::U16, unsigned, |height| {
            (height as u16).to_le_bytes().into()
        }),
        (&["a.raw", "a.r16"], SampleType::I16, heights, |height| {
            (height as i16).to_le_bytes().into()
        }),
        (&["a.raw", "a.r32"], SampleType::F32, heights, |height| height.to_le_bytes().into()),
    ];
    for (names, number, heights, encode) in files {
        for (name, is_big) in names.iter().flat_map(|name| [(name, false), (name, true)]) {
            let mut pixels = heights.map(encode);
            pixels.iter_mut().filter(|_| is_big).for_each(|pixel| pixel.reverse());
            let reader = Reader::new().flatten(true).sample_type(number).big_endian(is_big);
            let square = contents(reader.parse(name, &pixels[..4].concat()).unwrap());
            assert_eq!(square, (vec![2, 2], heights[..4].into()));
            let oblong = contents(reader.dims([3, 2, 1]).parse(name, &pixels.concat()).unwrap());
            assert_eq!(oblong, (vec![3, 2], heights.into()));
        }
    }
    let thin = Reader::new().dims([2, 2, 1]).sample_type(SampleType::U8);
    assert_eq!(contents(thin.parse("a.raw", &[0; 4]).unwrap()).0, [2, 2, 1]);
    assert_eq!(contents(thin.parse("a.r16", &[0; 8]).unwrap()).0, [2, 2]);
}

fn filled([columns, rows]: [usize; 2], heights: &[f32], marker: f32) -> Result<Heightmap, String> {
    let bytes: Vec<u8> = heights.iter().flat_map(|height| height.to_le_bytes()).collect();
    match Reader::new().dims([columns, rows, 1]).no_data(marker).parse("a.r32", &bytes) {
        Ok(Dataset::Heightmap(map)) => Ok(map),
        other => Err(other.unwrap_err().to_string()),
    }
}

#[test]
fn any_spelling_of_a_marker_matches_and_a_map_needs_one_known_pixel() {
    for (pixel, marker) in
        [(-9999.0, -9999.0), (f32::MIN, -3.4e38), (f32::NAN, f32::NAN), (f32::INFINITY, 0.0)]
    {
        assert_eq!(filled([3, 1], &[2.0, pixel, 4.0], marker).unwrap().heights(), [2.0, 3.0, 4.0]);
        assert!(
            filled([2, 1], &[pixel; 2], marker).unwrap_err().contains("every one of its pixels")
        );
    }
    assert_eq!(filled([2, 1], &[-9998.0, 1.0], -9999.0).unwrap().heights(), [-9998.0, 1.0]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn holes_in_a_slope_are_filled_with_the_slope_and_at_its_rim_within_its_heights(
        (columns, rows) in (2..20_usize, 2..20_usize),
        (east, south) in (-9.0..9.0_f32, -9.0..9.0_f32),
        dice in prop::collection::vec(0.0..1.0, 400),
        share in 0.0..1.0,
        keeps_rim: bool,
    ) {
        let slope: Vec<f32> = (0..columns * rows).map(|at| east * (at % columns) as f32 + south * (at / columns) as f32).collect();
        let is_rim = |at: usize| [0, columns - 1].contains(&(at % columns)) || [0, rows - 1].contains(&(at / columns));
        let is_known = |at: usize| at == 1 || dice[at] > share || keeps_rim && is_rim(at);
        let holed: Vec<f32> = (0..slope.len()).map(|at| if is_known(at) { slope[at] } else { -9999.0 }).collect();
        let map = filled([columns, rows], &holed, -9999.0).unwrap();
        let known = || holed.iter().copied().filter(|&height| height != -9999.0);
        prop_assert_eq!(map.range(), known().fold(f32::MAX, f32::min)..=known().fold(f32::MIN, f32::max));
        for (at, (found, expected)) in map.heights().iter().zip(slope).enumerate() {
            prop_assert!(if is_known(at) { *found == expected } else { !keeps_rim || (found - expected).abs() < 1e-3 }, "pixel {}", at);
        }
    }
}
