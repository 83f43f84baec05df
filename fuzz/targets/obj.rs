//! OBJ files. Each is its own material library too, as `a.mtl`.
#![no_main]

use std::sync::LazyLock;

use mc_texnav::Level;
use tempfile::TempDir;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a scratch folder"));
    for name in ["a.obj", "a.mtl"] {
        std::fs::write(FOLDER.path().join(name), bytes).expect("a scratch file");
    }
    Level::open(FOLDER.path().join("a.obj")).iter().for_each(mc_fuzz::use_level);
});
