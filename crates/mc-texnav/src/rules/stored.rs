//! The stored form of rules, in TOML files, in saved navmeshes and through serde.

use std::collections::BTreeMap;

use serde::de::SeqAccess;
use serde::{Deserialize, Deserializer, Serialize};

use super::{Boundary, Fare, Group, Move, Rules};
use crate::versioned::{Versioned, next_if, serde_for_versioned, up_to};

/// Version 2 added `link`.
const VERSION: u32 = 2;

#[derive(Default, Serialize, Deserialize)]
#[serde(remote = "Self", rename = "Rules", default, deny_unknown_fields)]
pub(crate) struct StoredRules {
    #[serde(deserialize_with = "up_to::<VERSION, _>")]
    version: u32,
    default: Option<String>,
    group: Vec<StoredGroup>,
    boundary: Vec<StoredBoundary>,
    implies: BTreeMap<String, Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    link: Vec<StoredFare>,
}

serde_for_versioned!(StoredRules);

impl Versioned for StoredRules {
    const NAME: &'static str = "Rules";
    const FIELDS: &'static [&'static str] =
        &["version", "default", "group", "boundary", "implies", "link"];
    const LATEST: u32 = VERSION;

    fn by_name<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Self::deserialize(from)
    }

    // A sequence may end early, as any field may be left out of a map.
    fn in_order<'de, A: SeqAccess<'de>>(version: u32, fields: &mut A) -> Result<Self, A::Error> {
        Ok(Self {
            version,
            default: fields.next_element()?.unwrap_or_default(),
            group: fields.next_element()?.unwrap_or_default(),
            boundary: fields.next_element()?.unwrap_or_default(),
            implies: fields.next_element()?.unwrap_or_default(),
            link: next_if(version >= 2, fields)?,
        })
    }
}

/// What is left out has its default.
#[derive(Serialize, Deserialize)]
#[serde(rename = "LinkCost", expecting = "struct LinkCost", deny_unknown_fields)]
struct StoredFare {
    method: String,
    cost: Option<f64>,
    per_metre: Option<f64>,
}

impl StoredFare {
    fn restore(self) -> (String, Fare) {
        let usual = Move::named(&self.method).unwrap_or(Move::Jump).default_fare();
        let (cost, per_metre) =
            (self.cost.unwrap_or(usual.cost), self.per_metre.unwrap_or(usual.per_metre));
        (self.method, Fare { cost, per_metre })
    }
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
    fn from(Rules { default, groups, boundaries, implies, fares }: Rules) -> Self {
        let group = groups.into_iter().map(Into::into).collect();
        let boundary = boundaries.into_iter().map(Into::into).collect();
        let version = if fares.is_empty() { 1 } else { VERSION };
        let link = fares.into_iter().map(|(method, Fare { cost, per_metre })| StoredFare {
            method,
            cost: Some(cost),
            per_metre: Some(per_metre),
        });
        Self { version, default, group, boundary, implies, link: link.collect() }
    }
}

impl From<StoredRules> for Rules {
    fn from(StoredRules { default, group, boundary, implies, link, .. }: StoredRules) -> Self {
        let groups = group.into_iter().map(Into::into).collect();
        let boundaries = boundary.into_iter().map(Into::into).collect();
        Self {
            default,
            groups,
            boundaries,
            implies,
            fares: link.into_iter().map(StoredFare::restore).collect(),
        }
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
