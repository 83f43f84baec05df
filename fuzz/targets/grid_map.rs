//! The benchmarks' Moving AI maps and scenarios.
#![no_main]

#[path = "../../benches/src/moving_ai.rs"]
mod moving_ai;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = mc_field::internal::text::decode(bytes);
    if let Ok((width, tiles)) = moving_ai::map(&text) {
        assert!(tiles.len().is_multiple_of(width));
    }
    assert!(moving_ai::scenarios(&text).unwrap_or_default().len() <= text.lines().count());
});
