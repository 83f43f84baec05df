//! Saved navmeshes. A binary one is given the right checksum, so that its contents are reached.
#![no_main]

use mc_texnav::NavMesh;
use twox_hash::XxHash3_64;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    let name = if bytes.starts_with(b"MCNAVMSH") && bytes.len() > 20 {
        let checksum = XxHash3_64::oneshot(&bytes[20..]);
        bytes[12..20].copy_from_slice(&checksum.to_le_bytes());
        "a.navmesh"
    } else {
        "a.json"
    };
    NavMesh::parse(name, &bytes).iter().for_each(mc_fuzz::query);
});
