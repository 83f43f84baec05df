//! CSV files of queries.
#![no_main]

#[allow(dead_code, reason = "only the parser is fuzzed")]
#[path = "../../crates/mc-cli/src/queries.rs"]
mod queries;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for queries::Row { trip: [start, goal], .. } in queries::parse(bytes, true).unwrap_or_default()
    {
        assert!(start.is_finite() && goal.is_finite());
    }
});
