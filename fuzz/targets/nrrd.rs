//! NRRD files, and their headers alone.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    mc_fuzz::read_dataset("a.nrrd", bytes);
    mc_fuzz::read_dataset("a.nhdr", bytes);
});
