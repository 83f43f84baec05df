//! PNG and `.r16` heightmaps.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    mc_fuzz::read_dataset("a.png", bytes);
    mc_fuzz::read_dataset("a.r16", bytes);
});
