//! Reading volumes and heightmaps. NumPy wrote the `.npy` fixtures: each volume is
//! `arange(24).reshape(4, 3, 2)` in the type and order of its name.
#![cfg(all(feature = "raw", feature = "npy", feature = "nrrd", feature = "png"))]

use std::io::Write;

use mc_field::{AnyGrid, Dataset, Heightmap, Reader, SampleType, Volume};

const DIMS: [usize; 3] = [2, 3, 4];

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn volume(reader: Reader, name: &str, bytes: &[u8]) -> Volume {
    let Dataset::Volume(volume) = reader.parse(name, bytes).unwrap() else {
        panic!("{name} is no volume")
    };
    volume
}

fn heightmap(reader: Reader, name: &str, bytes: &[u8]) -> Heightmap {
    let Dataset::Heightmap(map) = reader.parse(name, bytes).unwrap() else {
        panic!("{name} is no heightmap")
    };
    map
}

fn assert_counts_up(volume: &Volume) {
    assert_eq!(volume.grid().dims(), DIMS);
    assert_eq!(volume.grid().to_f32().samples(), (0..24_u8).map(f32::from).collect::<Vec<_>>());
}

#[track_caller]
fn assert_refused(reader: Reader, name: &str, bytes: &[u8], expected: &str) {
    let error = reader.parse(name, bytes).unwrap_err().to_string();
    assert!(error.starts_with(name) && error.contains(expected), "{error}");
}

fn shorts(big_endian: bool) -> Vec<u8> {
    (0..24_u16).flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn nrrd(fields: &str, data: &[u8]) -> Vec<u8> {
    [format!("NRRD0004\n# a comment\ntype: unsigned short\ndimension: 3\nsizes: 2 3 4\nnote:=x\n{fields}\n\n").as_bytes(), data].concat()
}

fn png(color: png::ColorType, depth: png::BitDepth, data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 1);
    encoder.set_color(color);
    encoder.set_depth(depth);
    if color == png::ColorType::Indexed {
        encoder.set_palette(&[200, 200, 200, 7, 7, 7][..]);
    }
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    bytes
}

#[test]
fn raw_files_read_in_either_byte_order_and_any_case() {
    let reader = || Reader::new().dims(DIMS).sample_type(SampleType::U16);
    assert_counts_up(&volume(reader(), "SCAN.RAW", &shorts(false)));
    assert_counts_up(&volume(reader().big_endian(true), "scan.raw", &shorts(true)));
    assert!(matches!(volume(reader(), "scan.raw", &shorts(false)).grid(), AnyGrid::U16(_)));

    assert_eq!(
        heightmap(Reader::new(), "a.r16", &shorts(false)[..8]),
        Heightmap::new([2, 2], [0.0, 1.0, 2.0, 3.0]).unwrap()
    );
    assert_eq!(heightmap(Reader::new().dims([6, 4, 1]), "a.r16", &shorts(false)).dims(), [6, 4]);
    assert_refused(Reader::new(), "a.r16", &shorts(false), "48 bytes and no header");
    assert_refused(Reader::new(), "a.raw", &shorts(false), "dimensions and sample type");
    assert_refused(
        reader().dims([41, 41, 40]),
        "a.raw",
        &shorts(false),
        "48 bytes of data, but 41x41x40 u16 samples need 134,480",
    );
    assert_refused(
        reader().max_bytes(47),
        "a.raw",
        &shorts(false),
        "need 48 bytes, and the limit is 47",
    );
    assert_refused(reader(), "a.raw", &[], "empty");
    assert_refused(reader(), "a.tiff", &[0], "\"tiff\" is not one of .raw");
}

#[test]
fn npy_files_read_in_any_type_order_and_byte_order() {
    for name in ["c-u8.npy", "fortran-big-i16.npy", "c-big-f64.npy", "fortran-i64.npy", "c-f16.npy"]
    {
        assert_counts_up(&volume(Reader::new(), name, &fixture(name)));
    }
    assert_eq!(
        volume(Reader::new(), "a.npy", &fixture("bool.npy")).grid().to_f32().samples(),
        [[0.0; 12], [1.0; 12]].concat()
    );
    let map = heightmap(Reader::new(), "a.npy", &fixture("map-fortran-f32.npy"));
    assert_eq!(map, Heightmap::new([3, 2], [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]).unwrap());
    assert_refused(Reader::new(), "a.npy", &fixture("complex.npy"), "not plain numbers");
}

#[test]
fn nrrd_files_read_in_every_encoding_with_their_spacing() {
    let text: String = (0..24).map(|value| format!("{value} \n")).collect();
    let windows =
        String::from_utf8(nrrd("encoding: ascii", text.as_bytes())).unwrap().replace('\n', "\r\n");
    let files = [
        nrrd("encoding: raw\nendian: little", &shorts(false)),
        nrrd("Encoding: RAW\nendian: big\nbyte skip: -1", &[b"junk", &shorts(true)[..]].concat()),
        nrrd(
            "encoding: gzip\nendian: big\nline skip: 1\nbyteskip: 1",
            &[b"line\n", &gzip(&[&[9], &shorts(true)[..]].concat())[..]].concat(),
        ),
        format!("\u{feff}{windows}").into_bytes(),
        format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.replace('\n', "").into_bytes(),
        [&b"NRRD0004\rtype:\tushort\rdimension: 3\rsizes: 2\t3 4\rendian: little\rencoding: raw\rbyte skip: 1\r\r\n"[..], &shorts(false)].concat(),
        [
            b"NRRD0001\ncontent: cr\xe2ne\n",
            &nrrd("encoding: raw\nendian: little", &shorts(false))[9..],
        ]
        .concat(),
    ];
    files.iter().for_each(|bytes| assert_counts_up(&volume(Reader::new(), "a.nrrd", bytes)));

    let spacing = |field| {
        volume(Reader::new(), "a.nrrd", &nrrd(&format!("encoding: text\n{field}"), text.as_bytes()))
            .cell_sizes()
    };
    assert_eq!(spacing("spacings: 0.5 nan -2").to_array(), [0.5, 1.0, 2.0]);
    assert_eq!(
        spacing("space directions: (0,-3, 4) (1,0,0) (0,0,0.25)").to_array(),
        [5.0, 1.0, 0.25]
    );
    assert_refused(Reader::new(), "a.nrrd", &nrrd("encoding: raw", &shorts(false)), "no `endian`");
    assert_refused(Reader::new(), "a.nrrd", &nrrd("encoding: bzip2", &[]), "bzip2");
    assert_refused(
        Reader::new(),
        "a.nrrd",
        &nrrd("encoding: text", b"1 2 x"),
        "\"x\" in its `data`",
    );
    assert_refused(
        Reader::new(),
        "a.nrrd",
        &nrrd("encoding: raw\nspacings: 1 0 1", &[]),
        "spacing",
    );
}

#[test]
fn a_detached_header_finds_its_data_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let header = folder.path().join("a.nhdr");
    std::fs::write(&header, nrrd("encoding: gz\nendian: little\ndata file: my scan.gz", &[]))
        .unwrap();
    assert!(
        Reader::new().open(&header).unwrap_err().to_string().contains("its data file my scan.gz")
    );
    std::fs::write(folder.path().join("my scan.gz"), gzip(&shorts(false))).unwrap();
    assert_counts_up(&Reader::new().volume(&header).unwrap());
    assert!(Reader::new().heightmap(&header).unwrap_err().to_string().contains("not a heightmap"));

    let text = "NRRD0004\r\n\r\ntype: uint16\r\ndimension: 3\r\nsizes: 2 3 4\r\nencoding: gz\r\n\r\nendian: little\r\ndata file: C:\\Scans\\MY SCAN.GZ";
    for bytes in [text.into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()]
    {
        std::fs::write(&header, bytes).unwrap();
        assert_counts_up(&Reader::new().volume(&header).unwrap());
    }
}

#[test]
fn png_heightmaps_read_in_every_colour_type() {
    use png::{BitDepth::*, ColorType::*};
    let files = [
        png(Grayscale, Eight, &[7, 200]),
        png(Grayscale, Sixteen, &[0, 7, 0, 200]),
        png(GrayscaleAlpha, Eight, &[7, 0, 200, 255]),
        png(Rgb, Eight, &[7, 7, 7, 200, 200, 200]),
        png(Rgba, Sixteen, &[0, 7, 0, 7, 0, 7, 9, 9, 0, 200, 0, 200, 0, 200, 9, 9]),
        png(Indexed, One, &[0b1000_0000]),
    ];
    for bytes in files {
        assert_eq!(
            heightmap(Reader::new(), "a.PNG", &bytes),
            Heightmap::new([2, 1], [7.0, 200.0]).unwrap()
        );
    }
    assert_eq!(
        heightmap(Reader::new(), "a.png", &png(Grayscale, Sixteen, &[1, 2, 255, 255])).heights(),
        [258.0, 65535.0]
    );
}

#[test]
fn every_truncation_is_an_error_and_no_bit_flip_panics() {
    let image = png(png::ColorType::Grayscale, png::BitDepth::Eight, &[7, 200]);
    // A PNG's pixels are whole without its twelve-byte end marker.
    let files = [
        ("a.npy", fixture("fortran-big-i16.npy"), 0),
        ("a.nrrd", nrrd("encoding: raw\nendian: little", &shorts(false)), 0),
        ("a.nrrd", nrrd("encoding: gzip\nendian: little", &gzip(&shorts(false))), 0),
        ("a.png", image, 12),
    ];
    for (name, bytes, optional) in files {
        for len in 0..bytes.len() - optional {
            assert!(
                Reader::new().parse(name, &bytes[..len]).is_err(),
                "{name} read from {len} bytes"
            );
        }
        for bit in 0..8 * bytes.len() {
            let mut damaged = bytes.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            if let Err(error) = Reader::new().parse(name, &damaged) {
                assert!(error.to_string().starts_with(name));
            }
        }
    }
}

#[test]
fn a_header_that_lies_about_its_size_is_refused_before_allocating() {
    let npy = |header: &str| {
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat()
    };
    let shaped = |shape: &str| {
        npy(&format!("{{'descr': '<f4', 'fortran_order': False, 'shape': {shape}, }}\n"))
    };
    let big = |encoding| {
        format!("NRRD0004\ntype: float\ndimension: 3\nsizes: 999 999 999\nendian: big\nencoding: {encoding}\n\n1234").into_bytes()
    };
    let image = |side| {
        let mut bytes = Vec::new();
        png::Encoder::new(&mut bytes, side, side)
            .write_header()
            .unwrap()
            .write_chunk(png::chunk::IDAT, &[0; 9])
            .unwrap();
        bytes
    };
    let files = [
        ("a.npy", shaped("(999, 999, 999)"), "need 3,988,011,996"),
        ("a.npy", shaped("(4294967296, 4294967296, 2)"), "4294967296"),
        ("a.npy", shaped("(2, 2, 2, 2)"), "4 dimensions"),
        ("a.npy", npy(&"[".repeat(9000)), "not plain numbers"),
        ("a.npy", b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec(), "claims 4294967295 bytes"),
        ("a.nrrd", big("raw"), "need 3,988,011,996"),
        ("a.nrrd", big("gzip"), "more than 4 gzipped bytes can hold"),
        ("a.nrrd", big("text"), "1 were given"),
        ("a.png", image(9000), "claims 9000x9000 pixels, more than its"),
        ("a.png", image(30_000), "30000x30000 pixels, and the limit is 16385x16385"),
        ("a.npy", shaped("(20000, 20000)"), "the limit is 16385x16385"),
    ];
    for (name, bytes, expected) in files {
        let heap =
            allocation_counter::measure(|| assert_refused(Reader::new(), name, &bytes, expected));
        assert!(heap.bytes_max < 1 << 20, "{name} took {} bytes", heap.bytes_max);
    }
}

#[test]
fn a_png_palette_that_ends_within_a_colour_is_refused() {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 2);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(&[1, 2, 3, 4][..]);
    encoder.write_header().unwrap().write_image_data(&[0; 4]).unwrap();
    assert_refused(Reader::new(), "a.png", &bytes, "its palette of 4 bytes");
}
