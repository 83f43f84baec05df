//! The kinds of link that a navmesh can find, and what they cost.

/// A kind of found link. Its name is both its method and its action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Move {
    Jump,
    Drop,
    Climb,
}

/// What a kind of link costs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fare {
    pub(crate) cost: f64,
    pub(crate) per_metre: f64,
}

impl Move {
    pub(crate) const ALL: [Self; 3] = [Self::Jump, Self::Drop, Self::Climb];

    pub(crate) fn name(self) -> &'static str {
        ["jump", "drop", "climb"][self as usize]
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    pub(super) fn default_fare(self) -> Fare {
        match self {
            Self::Jump => Fare { cost: 2.0, per_metre: 1.0 },
            Self::Drop => Fare { cost: 1.0, per_metre: 1.0 },
            Self::Climb => Fare { cost: 2.0, per_metre: 2.0 },
        }
    }
}

impl Fare {
    /// For a link whose ends are this far apart.
    pub(crate) fn over(self, distance: f64) -> f64 {
        self.cost + self.per_metre * distance
    }
}
