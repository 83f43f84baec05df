//! Headerless heightmaps.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["a.raw", "a.r8", "a.r16", "a.r32"] {
        mc_fuzz::read_dataset(name, bytes);
    }
});
