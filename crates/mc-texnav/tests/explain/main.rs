//! Why a point is not floor and why two points do not join, on scenes whose answers are known.

/// Checks an explanation's reason against a pattern, and gives the explanation.
macro_rules! assert_reason {
    ($why:expr, $pattern:pat $(if $guard:expr)?) => {{
        let why = $why.expect("nothing is wrong");
        assert!(matches!(&why.reason, $pattern $(if $guard)?), "{why}");
        why
    }};
}

#[path = "../common/mod.rs"]
mod common;
mod live;
mod points;
mod routes;
mod scene;
#[path = "../worlds/mod.rs"]
mod worlds;
