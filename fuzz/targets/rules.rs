//! TOML rules, which then classify their own text.
#![no_main]

use mc_texnav::{NavMesh, NavMeshSettings, Rules};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(rules) = Rules::parse("a.toml", bytes) {
        for name in String::from_utf8_lossy(bytes).split('"').take(8) {
            rules.classify(name).expect("rules that parse are valid");
        }
        let mesh = NavMesh::new(rules, NavMeshSettings::new()).expect("rules that parse are valid");
        mesh.filter(mesh.methods()).expect("they are its own methods");
    }
});
