//! The sizes of agent that every navmesh here serves, and how far they can leap.

use mc_texnav::{NavMeshSettings, Size};

use crate::picture::Color;

/// The methods of found links, with the colours that they are drawn in.
pub(crate) const LEAPS: [(&str, Color); 3] =
    [("jump", [64, 208, 255]), ("drop", [255, 150, 40]), ("climb", [238, 96, 226])];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Body {
    #[default]
    Person,
    Dog,
    Ogre,
}

impl Body {
    pub(crate) const ALL: [Self; 3] = [Self::Person, Self::Dog, Self::Ogre];

    pub(super) fn name(self) -> &'static str {
        ["person", "dog", "ogre"][self as usize]
    }

    /// In metres.
    pub(crate) fn radius_and_height(self) -> [f64; 2] {
        [[0.6, 2.0], [0.5, 1.0], [1.2, 3.5]][self as usize]
    }
}

/// The farthest of each of [`LEAPS`], in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limits(pub(crate) [f64; 3]);

impl Default for Limits {
    fn default() -> Self {
        Self([4.0, 4.0, 2.0])
    }
}

impl Limits {
    pub(super) fn settings(self) -> NavMeshSettings {
        let [jump, drop, climb] = self.0;
        let size = |body: Body| {
            let [radius, height] = body.radius_and_height();
            Size::new(body.name(), radius, height)
        };
        let settings = NavMeshSettings::new().max_jump(jump).max_drop(drop).max_climb(climb);
        Body::ALL.map(size).into_iter().fold(settings, NavMeshSettings::add_size)
    }
}
