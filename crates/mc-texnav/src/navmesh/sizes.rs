//! Several sizes of agent. Each has a navmesh of its own, and that of the first holds the others.

use super::{Filter, NavMesh, NavMeshSettings, TileBuilder};
use crate::error::Error;

const MAX_SIZES: usize = 16;
/// The share of its height that a size steps up, if it is too low for the navmesh's step.
const USUAL_STEP: f64 = 0.45;

/// A named size of agent, in metres and degrees. One navmesh serves several, and a [`Filter`] chooses one.
///
/// ```
/// # use mc_texnav::*;
/// # let mut level = Level::new();
/// # level.add_polygon(&[[0.0, 0.0, 0.0], [0.0, 0.0, 9.0], [9.0, 0.0, 9.0], [9.0, 0.0, 0.0]], "grass")?;
/// let settings = NavMeshSettings::new()
///     .add_size(Size::new("rat", 0.2, 0.4).max_step(0.15))
///     .add_size(Size::new("ogre", 1.2, 3.5));
/// let mesh = NavMesh::build(&level, Rules::built_in(), settings)?;
///
/// let ogre = mesh.filter(["walk"])?.size("ogre")?;
/// let path = mesh.find_path(&ogre, [0.5, 0.0, 4.0], [6.0, 0.0, 4.0])?;
/// assert!(path.points()[0].x > 1.19, "it keeps its own radius from the edge");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Size {
    pub(super) name: String,
    pub(super) radius: f64,
    pub(super) height: f64,
    pub(super) step: Option<f64>,
    pub(super) slope: Option<f64>,
}

impl Size {
    /// A size with the step and the slope of the navmesh's settings. If it is no taller than that step, it
    /// steps up 45% of its height.
    pub fn new(name: impl Into<String>, radius: f64, height: f64) -> Self {
        Self { name: name.into(), radius, height, step: None, slope: None }
    }

    /// Gives it a [step](NavMeshSettings::max_step) of its own.
    pub fn max_step(self, step: f64) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Gives it a [slope](NavMeshSettings::max_slope) of its own.
    pub fn max_slope(self, degrees: f64) -> Self {
        Self { slope: Some(degrees), ..self }
    }

    /// With what it takes from the settings filled in.
    fn completed(&self, settings: &NavMeshSettings) -> Self {
        let is_too_low = settings.step > self.height - 0.01 && settings.step.is_finite();
        let step = if is_too_low { USUAL_STEP * self.height } else { settings.step };
        Self {
            step: self.step.or(Some(step)),
            slope: self.slope.or(Some(settings.slope)),
            ..self.clone()
        }
    }
}

/// The place of a size among some.
pub(super) fn place_of(sizes: &[Size], name: &str) -> Result<usize, Error> {
    sizes.iter().position(|size| size.name == name).ok_or_else(|| {
        let names: Vec<&str> = sizes.iter().map(|size| size.name.as_str()).collect();
        let reason = match names.join(", ") {
            names if names.is_empty() => "the navmesh has no named sizes".into(),
            names => format!("the navmesh has no such size, only {names}"),
        };
        Error::Size { name: name.into(), reason }
    })
}

impl NavMeshSettings {
    /// Checks them. With sizes, the agent's own settings become those of the first.
    pub(super) fn checked(self) -> Result<Self, Error> {
        let sizes: Vec<Size> = self.sizes().iter().map(|size| size.completed(&self)).collect();
        let Some(first) = sizes.first() else { return Ok(self.check().map(|()| self)?) };
        // What no size is to blame for.
        self.with_agent(&Size::new("", 0.0, 1.0).max_step(0.0).max_slope(0.0)).check()?;
        for (place, size) in sizes.iter().enumerate() {
            let fault = match self.with_agent(size).check() {
                _ if place == MAX_SIZES => format!("a navmesh has at most {MAX_SIZES} sizes"),
                _ if size.name.trim().is_empty() => "it has no name".into(),
                _ if sizes[..place].iter().any(|other| other.name == size.name) => {
                    "there are two of that name".into()
                }
                Err(error) => error.to_string(),
                Ok(()) => continue,
            };
            return Err(Error::Size { name: size.name.clone(), reason: fault });
        }
        let settings = self.with_agent(first);
        Ok(Self { sizes: Some(sizes.into()), ..settings })
    }

    /// For one size alone.
    fn with_agent(&self, size: &Size) -> Self {
        Self {
            radius: size.radius,
            height: size.height,
            step: size.step.unwrap_or(self.step),
            slope: size.slope.unwrap_or(self.slope),
            sizes: Some([size.clone()].into()),
            ..self.clone()
        }
    }
}

impl TileBuilder {
    /// A builder for each of its sizes alone.
    pub(crate) fn each_size(&self) -> Vec<Self> {
        match self.settings.sizes() {
            [] | [_] => vec![self.clone()],
            sizes => (self.first_size..)
                .zip(sizes)
                .map(|(first_size, size)| Self {
                    rules: self.rules.clone(),
                    settings: self.settings.with_agent(size),
                    first_size,
                })
                .collect(),
        }
    }
}

impl NavMesh {
    /// The names of its [sizes](Size), in order. There are none if its settings add none.
    pub fn sizes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.settings().sizes().iter().map(|size| size.name.as_str())
    }

    /// The navmesh as one size has it, for the calls that take no filter: its regions, heights and links.
    ///
    /// # Errors
    ///
    /// [`Error::Size`] if it has no size of that name.
    pub fn size(&self, name: &str) -> Result<&Self, Error> {
        let place = place_of(self.settings().sizes(), name)?;
        Ok(place.checked_sub(1).map_or(self, |other| &self.others[other]))
    }

    /// Itself, and then the navmeshes of its other sizes.
    pub(crate) fn each_size(&self) -> impl Iterator<Item = &Self> + Clone {
        std::iter::once(self).chain(&self.others)
    }

    pub(crate) fn for_each_size(&mut self, mut change: impl FnMut(&mut Self)) {
        change(self);
        self.others.iter_mut().for_each(change);
    }

    #[inline]
    pub(crate) fn of_size(&self, size: u8) -> Option<&Self> {
        match size.checked_sub(self.builder.first_size)? {
            0 => Some(self),
            later => self.others.get(usize::from(later) - 1),
        }
    }

    /// The navmesh of a filter's size. Every query starts here.
    #[inline]
    pub(crate) fn sized_for(&self, filter: &Filter) -> Result<&Self, Error> {
        self.of_size(filter.size)
            .filter(|_| std::sync::Arc::ptr_eq(&filter.rules, &self.builder.rules))
            .ok_or(Error::Foreign { what: "filter" })
    }
}
