//! The stored forms of settings and of off-mesh links, in saved navmeshes and through serde.

use mc_field::internal::Version;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::{Decomposer, NavMeshSettings, OffMeshLink};

/// Version 2 added `stride` and `floors_in_solids`.
const SETTINGS_VERSION: u32 = 2;
const SETTINGS_FIELDS: &[&str] = &[
    "version",
    "radius",
    "height",
    "step",
    "slope",
    "tolerance",
    "tile_size",
    "decomposer",
    "stride",
    "floors_in_solids",
];

/// Refuses a version that is later than `latest`.
pub(super) fn check_version(found: u32, latest: u32) -> Result<(), String> {
    if (1..=latest).contains(&found) {
        return Ok(());
    }
    Err(format!(
        "format version {found} is unknown to this release, which reads versions up to {latest}; upgrade to open it"
    ))
}

fn settings_version<'de, D: Deserializer<'de>>(from: D) -> Result<u32, D::Error> {
    let version = u32::deserialize(from)?;
    check_version(version, SETTINGS_VERSION).map(|()| version).map_err(D::Error::custom)
}

// `remote = "Self"` makes the derived code plain functions, which the two traits below build on.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Self", rename = "NavMeshSettings", deny_unknown_fields)]
pub(super) struct StoredSettings {
    #[serde(deserialize_with = "settings_version")]
    version: u32,
    radius: f64,
    height: f64,
    step: f64,
    slope: f64,
    tolerance: Option<f64>,
    tile_size: Option<f64>,
    decomposer: StoredDecomposer,
    stride: Option<f64>,
    #[serde(default)]
    floors_in_solids: bool,
}

impl Serialize for StoredSettings {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, to)
    }
}

impl<'de> Deserialize<'de> for StoredSettings {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_struct("NavMeshSettings", SETTINGS_FIELDS, SettingsVisitor)
    }
}

/// A format with no field names has no end to its fields either, so only the version says how many
/// to read.
struct SettingsVisitor;

impl<'de> Visitor<'de> for SettingsVisitor {
    type Value = StoredSettings;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("struct NavMeshSettings")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<StoredSettings, A::Error> {
        StoredSettings::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<StoredSettings, A::Error> {
        fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(
            fields: &mut A,
        ) -> Result<T, A::Error> {
            fields.next_element()?.ok_or_else(|| A::Error::custom("the settings are cut short"))
        }
        let version = next(&mut fields)?;
        check_version(version, SETTINGS_VERSION).map_err(A::Error::custom)?;
        Ok(StoredSettings {
            version,
            radius: next(&mut fields)?,
            height: next(&mut fields)?,
            step: next(&mut fields)?,
            slope: next(&mut fields)?,
            tolerance: next(&mut fields)?,
            tile_size: next(&mut fields)?,
            decomposer: next(&mut fields)?,
            stride: if version >= 2 { next(&mut fields)? } else { None },
            floors_in_solids: version >= 2 && next(&mut fields)?,
        })
    }
}

impl From<NavMeshSettings> for StoredSettings {
    fn from(settings: NavMeshSettings) -> Self {
        Self {
            version: SETTINGS_VERSION,
            radius: settings.radius,
            height: settings.height,
            step: settings.step,
            slope: settings.slope,
            tolerance: settings.tolerance,
            tile_size: settings.tile_size,
            decomposer: settings.decomposer.into(),
            stride: settings.stride,
            floors_in_solids: settings.has_floors_in_solids,
        }
    }
}

impl From<StoredSettings> for NavMeshSettings {
    fn from(stored: StoredSettings) -> Self {
        Self {
            radius: stored.radius,
            height: stored.height,
            step: stored.step,
            slope: stored.slope,
            tolerance: stored.tolerance,
            tile_size: stored.tile_size,
            decomposer: stored.decomposer.into(),
            stride: stored.stride,
            has_floors_in_solids: stored.floors_in_solids,
            ..Self::new()
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Decomposer", rename_all = "kebab-case")]
pub(super) enum StoredDecomposer {
    Delaunay,
    HertelMehlhorn,
    Growth,
}

impl From<Decomposer> for StoredDecomposer {
    fn from(decomposer: Decomposer) -> Self {
        match decomposer {
            Decomposer::Delaunay => Self::Delaunay,
            Decomposer::HertelMehlhorn => Self::HertelMehlhorn,
            Decomposer::Growth => Self::Growth,
        }
    }
}

impl From<StoredDecomposer> for Decomposer {
    fn from(stored: StoredDecomposer) -> Self {
        match stored {
            StoredDecomposer::Delaunay => Self::Delaunay,
            StoredDecomposer::HertelMehlhorn => Self::HertelMehlhorn,
            StoredDecomposer::Growth => Self::Growth,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "OffMeshLink", expecting = "struct OffMeshLink", deny_unknown_fields)]
pub(super) struct StoredLink {
    version: Version,
    ends: [[f64; 3]; 2],
    action: String,
    methods: Option<Vec<String>>,
    cost: Option<f64>,
    one_way: bool,
}

impl From<OffMeshLink> for StoredLink {
    fn from(OffMeshLink { ends, action, methods, cost, one_way }: OffMeshLink) -> Self {
        Self { version: Version, ends: ends.map(Into::into), action, methods, cost, one_way }
    }
}

impl From<StoredLink> for OffMeshLink {
    fn from(
        StoredLink { version: Version, ends, action, methods, cost, one_way }: StoredLink,
    ) -> Self {
        Self { ends: ends.map(Into::into), action, methods, cost, one_way }
    }
}
