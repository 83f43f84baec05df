//! What the Marchland crates share. It is not API: any of it may change in any release, which is why
//! they require each other's exact version.

mod draft;
pub mod files;
pub mod memory;
mod numbers;
#[cfg(feature = "serde")]
mod stored;
pub mod text;
mod version;

#[cfg(feature = "serde")]
pub use crate::__stored_forms as stored_forms;
pub use crate::setting::{check_setting, checked_point, checked_setting};
pub use numbers::{Figure, Grouped, is_far_out};
pub use version::Version;
