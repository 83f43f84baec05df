//! Which textures make which group, who may enter each, and what happens between them.

mod built_in;
mod compiled;
#[cfg(feature = "toml")]
mod file;
mod moves;
#[cfg(feature = "serde")]
mod stored;
mod texture;
mod words;

use std::collections::BTreeMap;

use crate::error::Error;
pub(crate) use compiled::Compiled;
use moves::Fare;
pub(crate) use moves::Move;
#[cfg(any(feature = "navmesh", feature = "json"))]
pub(crate) use stored::StoredRules;
pub use texture::Texture;

fn strings(items: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    items.into_iter().map(Into::into).collect()
}

/// Groups of textures, the methods of travel that each admits, and the boundaries between them.
///
/// ```
/// use mc_texnav::{Boundary, Group, Rules};
///
/// let rules = Rules::new()
///     .add_group(Group::new("crosswalk").keywords(["crosswalk", "zebra"]).methods(["drive", "cycle", "walk"]))
///     .add_group(Group::new("road").keywords(["road", "asphalt"]).methods(["drive", "cycle"]))
///     .add_group(Group::new("sidewalk").keywords(["sidewalk"]).methods(["walk", "cycle"]))
///     .add_boundary(Boundary::between("road", "sidewalk").method("cycle").action("hop").cost(2.0))
///     .implies("fly", ["walk", "drive"])
///     .default_group("sidewalk");
/// assert_eq!(rules.classify("Road_Asphalt02_diffuse.PNG")?.group, "road");
/// assert!(rules.classify("broadleaf.png")?.matches.is_empty());
/// # Ok::<(), mc_texnav::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "stored::StoredRules", from = "stored::StoredRules")
)]
#[must_use]
pub struct Rules {
    default: Option<String>,
    groups: Vec<Group>,
    pub(crate) boundaries: Vec<Boundary>,
    implies: BTreeMap<String, Vec<String>>,
    /// In the order that they were given, so that the last for a method counts.
    fares: Vec<(String, Fare)>,
}

/// One kind of ground.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "stored::StoredGroup", from = "stored::StoredGroup")
)]
#[must_use]
pub struct Group {
    name: String,
    keywords: Vec<String>,
    textures: Vec<String>,
    pub(crate) methods: Vec<String>,
    pub(crate) cost: f64,
    color: Option<[u8; 3]>,
}

/// What happens where two groups meet, in either direction.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "stored::StoredBoundary", from = "stored::StoredBoundary")
)]
#[must_use]
pub struct Boundary {
    between: [String; 2],
    method: Option<String>,
    pub(crate) action: Option<String>,
    cost: f64,
    forbidden: bool,
}

/// Which group a texture belongs to, and why.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Classification {
    /// The texture.
    pub texture: Texture,
    /// Its group: the first of the matches, or the default if there are none.
    pub group: String,
    /// The groups that claim it, in the rules' order. None means unmatched; several, ambiguous.
    pub matches: Vec<String>,
    /// The methods that its group names.
    pub methods: Vec<String>,
    /// What a metre on its group costs.
    pub cost: f64,
}

impl Rules {
    /// Rules with no groups. [`built_in`](Self::built_in) gives ready-made ones.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a group. Where keywords of several match, the one added first wins. At most 255.
    pub fn add_group(mut self, group: Group) -> Self {
        self.groups.push(group);
        self
    }

    /// Adds a boundary. One that names the agent's method wins over one that names none.
    pub fn add_boundary(mut self, boundary: Boundary) -> Self {
        self.boundaries.push(boundary);
        self
    }

    /// Lets `method` go wherever any of `others` may, and wherever those imply in turn.
    pub fn implies(
        mut self,
        method: impl Into<String>,
        others: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.implies.entry(method.into()).or_default().extend(strings(others));
        self
    }

    /// Sets what the [found links](crate::FoundLink) of the method `jump`, `drop` or `climb` cost: `cost` (0 to 10⁹)
    /// for each, and `per_metre` (10⁻³ to 10⁶) of the straight line between its ends. By default a jump costs
    /// 2 and 1 a metre, a drop 1 and 1, and a climb 2 and 2.
    pub fn link_cost(mut self, method: impl Into<String>, cost: f64, per_metre: f64) -> Self {
        self.fares.push((method.into(), Fare { cost, per_metre }));
        self
    }

    /// Sets the group of textures that nothing matches. Without one they make a group called
    /// `unmatched` that nobody may enter.
    pub fn default_group(self, name: impl Into<String>) -> Self {
        Self { default: Some(name.into()), ..self }
    }

    /// The groups, in order.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// Finds the group of one texture.
    pub fn classify(&self, texture: impl Into<Texture>) -> Result<Classification, Error> {
        Ok(Compiled::new(self.clone())?.classify(&texture.into()))
    }
}

impl Group {
    /// A group that no texture belongs to yet, that nobody may enter, and that costs 1 a metre.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            keywords: Vec::new(),
            textures: Vec::new(),
            methods: Vec::new(),
            cost: 1.0,
            color: None,
        }
    }

    /// Claims the textures that have any of these as whole words in their name, or their plurals.
    pub fn keywords(self, keywords: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { keywords: strings(keywords), ..self }
    }

    /// Claims the materials and image files of exactly these names, in any case. This wins over
    /// any group's keywords.
    pub fn textures(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { textures: strings(names), ..self }
    }

    /// Sets the methods that may enter it.
    pub fn methods(self, methods: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { methods: strings(methods), ..self }
    }

    /// Sets what a metre on it costs: 10⁻³ to 10⁶.
    pub fn cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// Sets its sRGB colour in pictures and meshes.
    pub fn color(self, color: [u8; 3]) -> Self {
        Self { color: Some(color), ..self }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its own colour, or that of the built-in group of its name, or one that depends on `index`.
    pub(crate) fn color_or_default(&self, index: usize) -> [u8; 3] {
        // Hues a golden angle apart stay distinct however many there are.
        let channel = |phase: f64| (160.0 + 70.0 * (2.4 * index as f64 + phase).cos()) as u8;
        self.color
            .or_else(|| built_in::color_of(&self.name))
            .unwrap_or([0.0, 2.1, 4.2].map(channel))
    }
}

impl Boundary {
    /// A boundary that is free for every method, until told otherwise.
    pub fn between(a: impl Into<String>, b: impl Into<String>) -> Self {
        Self {
            between: [a.into(), b.into()],
            method: None,
            action: None,
            cost: 0.0,
            forbidden: false,
        }
    }

    /// Applies it to this method only, and not to those that imply it.
    pub fn method(self, method: impl Into<String>) -> Self {
        Self { method: Some(method.into()), ..self }
    }

    /// Names what the agent must do to cross, which paths report.
    pub fn action(self, action: impl Into<String>) -> Self {
        Self { action: Some(action.into()), ..self }
    }

    /// Sets what crossing costs: 0 to 10⁹.
    pub fn cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// Forbids crossing.
    pub fn forbid(self) -> Self {
        Self { forbidden: true, ..self }
    }

    pub(crate) fn price(&self) -> f64 {
        if self.forbidden { f64::INFINITY } else { self.cost }
    }
}
