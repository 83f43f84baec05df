//! The stored form of rules, in TOML files, in saved navmeshes and through serde: version 1.

use std::collections::BTreeMap;

use mc_field::internal::Version;
use serde::{Deserialize, Serialize};

use super::{Boundary, Group, Rules};

#[derive(Default, Serialize, Deserialize)]
#[serde(rename = "Rules", expecting = "struct Rules", default, deny_unknown_fields)]
pub(crate) struct StoredRules {
    version: Version,
    default: Option<String>,
    group: Vec<StoredGroup>,
    boundary: Vec<StoredBoundary>,
    implies: BTreeMap<String, Vec<String>>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Group", expecting = "struct Group", deny_unknown_fields)]
pub(super) struct StoredGroup {
    name: String,
    #[serde(default)]
    keywords: Vec<String>,
    #[serde(default)]
    textures: Vec<String>,
    methods: Vec<String>,
    #[serde(default = "unit_cost")]
    cost: f64,
    #[serde(default)]
    color: Option<[u8; 3]>,
}

fn unit_cost() -> f64 {
    1.0
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Boundary", expecting = "struct Boundary", deny_unknown_fields)]
pub(super) struct StoredBoundary {
    between: [String; 2],
    #[serde(default)]
    method: Option<String>,
    #[serde(default)]
    action: Option<String>,
    #[serde(default)]
    cost: f64,
    #[serde(default)]
    forbidden: bool,
}

impl From<Rules> for StoredRules {
    fn from(Rules { default, groups, boundaries, implies }: Rules) -> Self {
        let group = groups.into_iter().map(Into::into).collect();
        let boundary = boundaries.into_iter().map(Into::into).collect();
        Self { version: Version, default, group, boundary, implies }
    }
}

impl From<StoredRules> for Rules {
    fn from(
        StoredRules { version: Version, default, group, boundary, implies }: StoredRules,
    ) -> Self {
        let groups = group.into_iter().map(Into::into).collect();
        let boundaries = boundary.into_iter().map(Into::into).collect();
        Self { default, groups, boundaries, implies }
    }
}

impl From<Group> for StoredGroup {
    fn from(Group { name, keywords, textures, methods, cost, color }: Group) -> Self {
        Self { name, keywords, textures, methods, cost, color }
    }
}

impl From<StoredGroup> for Group {
    fn from(StoredGroup { name, keywords, textures, methods, cost, color }: StoredGroup) -> Self {
        Self { name, keywords, textures, methods, cost, color }
    }
}

impl From<Boundary> for StoredBoundary {
    fn from(Boundary { between, method, action, cost, forbidden }: Boundary) -> Self {
        Self { between, method, action, cost, forbidden }
    }
}

impl From<StoredBoundary> for Boundary {
    fn from(StoredBoundary { between, method, action, cost, forbidden }: StoredBoundary) -> Self {
        Self { between, method, action, cost, forbidden }
    }
}
