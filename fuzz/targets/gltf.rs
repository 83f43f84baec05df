//! glTF and GLB files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| mc_texnav::Level::parse("a.glb", bytes)
    .iter()
    .for_each(mc_fuzz::use_level));
