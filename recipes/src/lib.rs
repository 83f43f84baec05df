//! Code to copy into a game. Marchland's meshes are plain slices, so each recipe works whatever
//! version of glam the engine has.

#[cfg(feature = "bevy")]
pub mod bevy;
#[cfg(feature = "parry")]
pub mod parry;
