//! The stored forms of settings and of off-mesh links, in saved navmeshes and through serde.

use serde::de::SeqAccess;
use serde::{Deserialize, Deserializer, Serialize};

use super::{Decomposer, NavMeshSettings, OffMeshLink, Size};
use crate::versioned::{Versioned, next, next_if, serde_for_versioned, up_to};

/// Version 2 added `stride` and `floors_in_solids`, and version 3 `sizes` and `links`.
const SETTINGS_VERSION: u32 = 3;
/// Version 2 added `width`.
const LINK_VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
#[serde(remote = "Self", rename = "NavMeshSettings", deny_unknown_fields)]
pub(super) struct StoredSettings {
    #[serde(deserialize_with = "up_to::<SETTINGS_VERSION, _>")]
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sizes: Option<Vec<StoredSize>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    links: Option<StoredLimits>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Size", expecting = "struct Size", deny_unknown_fields)]
struct StoredSize {
    name: String,
    radius: f64,
    height: f64,
    step: Option<f64>,
    slope: Option<f64>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(rename = "LinkLimits", expecting = "struct LinkLimits", default, deny_unknown_fields)]
struct StoredLimits {
    jump: f64,
    drop: f64,
    climb: f64,
}

serde_for_versioned!(StoredSettings);

impl Versioned for StoredSettings {
    const NAME: &'static str = "NavMeshSettings";
    const FIELDS: &'static [&'static str] = &[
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
        "sizes",
        "links",
    ];
    const LATEST: u32 = SETTINGS_VERSION;

    fn by_name<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Self::deserialize(from)
    }

    fn in_order<'de, A: SeqAccess<'de>>(version: u32, fields: &mut A) -> Result<Self, A::Error> {
        Ok(Self {
            version,
            radius: next(fields)?,
            height: next(fields)?,
            step: next(fields)?,
            slope: next(fields)?,
            tolerance: next(fields)?,
            tile_size: next(fields)?,
            decomposer: next(fields)?,
            stride: next_if(version >= 2, fields)?,
            floors_in_solids: next_if(version >= 2, fields)?,
            sizes: next_if(version >= 3, fields)?,
            links: next_if(version >= 3, fields)?,
        })
    }
}

impl From<NavMeshSettings> for StoredSettings {
    fn from(settings: NavMeshSettings) -> Self {
        let is_latest = !settings.sizes().is_empty() || settings.finds_links();
        let [jump, drop, climb] = settings.limits;
        let sizes =
            settings.sizes().iter().cloned().map(|Size { name, radius, height, step, slope }| {
                StoredSize { name, radius, height, step, slope }
            });
        Self {
            version: if is_latest { SETTINGS_VERSION } else { 2 },
            sizes: is_latest.then(|| sizes.collect()),
            links: is_latest.then_some(StoredLimits { jump, drop, climb }),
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
        let StoredLimits { jump, drop, climb } = stored.links.unwrap_or_default();
        let sizes = stored.sizes.filter(|sizes| !sizes.is_empty()).map(|sizes| {
            sizes
                .into_iter()
                .map(|StoredSize { name, radius, height, step, slope }| Size {
                    name,
                    radius,
                    height,
                    step,
                    slope,
                })
                .collect()
        });
        Self {
            sizes,
            limits: [jump, drop, climb],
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
#[serde(remote = "Self", rename = "OffMeshLink", deny_unknown_fields)]
pub(super) struct StoredLink {
    #[serde(deserialize_with = "up_to::<LINK_VERSION, _>")]
    version: u32,
    ends: [[f64; 3]; 2],
    action: String,
    methods: Option<Vec<String>>,
    cost: Option<f64>,
    one_way: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    width: Option<f64>,
}

serde_for_versioned!(StoredLink);

impl Versioned for StoredLink {
    const NAME: &'static str = "OffMeshLink";
    const FIELDS: &'static [&'static str] =
        &["version", "ends", "action", "methods", "cost", "one_way", "width"];
    const LATEST: u32 = LINK_VERSION;

    fn by_name<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Self::deserialize(from)
    }

    fn in_order<'de, A: SeqAccess<'de>>(version: u32, fields: &mut A) -> Result<Self, A::Error> {
        Ok(Self {
            version,
            ends: next(fields)?,
            action: next(fields)?,
            methods: next(fields)?,
            cost: next(fields)?,
            one_way: next(fields)?,
            width: next_if(version >= 2, fields)?,
        })
    }
}

impl From<OffMeshLink> for StoredLink {
    fn from(OffMeshLink { ends, action, methods, cost, one_way, width }: OffMeshLink) -> Self {
        let width = Some(width).filter(|&width| width != 0.0);
        let version = width.map_or(1, |_| LINK_VERSION);
        Self { version, ends: ends.map(Into::into), action, methods, cost, one_way, width }
    }
}

impl From<StoredLink> for OffMeshLink {
    fn from(StoredLink { ends, action, methods, cost, one_way, width, .. }: StoredLink) -> Self {
        Self {
            ends: ends.map(Into::into),
            action,
            methods,
            cost,
            one_way,
            width: width.unwrap_or(0.0),
        }
    }
}
