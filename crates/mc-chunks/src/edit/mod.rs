//! Edits: values that say how to change the world, and the calls that apply them.

mod brush;
mod commit;
mod history;
mod paste;
mod pieces;
mod report;
#[cfg(feature = "serde")]
mod stored;

use glam::IVec3;
use mc_field::{AnyGrid, GridView};

use crate::{Error, SampleBox, World};
pub use brush::Brush;
pub(crate) use history::History;
use paste::{Mode, Paste};
pub use pieces::Piece;
pub use report::EditReport;

/// One change to a world, as a value: a [`Brush`] stroke or a pasted grid.
///
/// Applying the same edits in the same order to the same generator gives the same
/// [`chunk_hash`](World::chunk_hash)es, whatever each world has loaded.
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Brush(Brush),
    Paste(Paste),
}

impl Edit {
    /// Overwrites a box with `grid`, whose first sample goes to `origin`. A grid with no
    /// materials leaves the world's as they are. What falls outside the bounds is dropped.
    pub fn paste<'a>(
        origin: impl Into<IVec3>,
        grid: impl Into<AnyGrid<'a>>,
    ) -> Result<Self, Error> {
        Self::of_grid(origin.into(), grid.into(), Mode::Replace)
    }

    /// Adds the solid part of `grid`, and leaves the ground where the grid has air.
    pub fn paste_solid<'a>(
        origin: impl Into<IVec3>,
        grid: impl Into<AnyGrid<'a>>,
    ) -> Result<Self, Error> {
        Self::of_grid(origin.into(), grid.into(), Mode::Add)
    }

    /// Turns to air whatever is solid in `grid`.
    pub fn remove_solid<'a>(
        origin: impl Into<IVec3>,
        grid: impl Into<AnyGrid<'a>>,
    ) -> Result<Self, Error> {
        Self::of_grid(origin.into(), grid.into(), Mode::Remove)
    }

    fn of_grid(origin: IVec3, grid: AnyGrid<'_>, mode: Mode) -> Result<Self, Error> {
        Ok(Self { kind: Kind::Paste(Paste::new(origin, grid, mode)?) })
    }
}

impl From<Brush> for Edit {
    fn from(brush: Brush) -> Self {
        Self { kind: Kind::Brush(brush) }
    }
}

impl World {
    /// Applies a [`Brush`] or an [`Edit`] of up to 2²⁵ samples, to loaded and unloaded chunks
    /// alike. After an error the world is as it was.
    pub fn apply(&mut self, edit: impl Into<Edit>) -> Result<EditReport, Error> {
        let (report, patch) = match edit.into().kind {
            Kind::Brush(brush) => {
                let brush = brush.in_cells(self.cell_size())?;
                self.commit(brush.area(self.bounds())?, |area, before, after| {
                    brush.apply(area, before, after)
                })?
            }
            Kind::Paste(paste) => self
                .commit(paste.area()?.intersection(self.bounds()), |area, _, after| {
                    paste.apply(area, after)
                })?,
        };
        if let Some(patch) = patch {
            self.history.record(patch);
        }
        if let Some(stroke) = &mut self.history.open {
            stroke.absorb(report.clone());
        }
        Ok(report)
    }

    /// Sets one sample's value and material, as an edit.
    pub fn set_sample(
        &mut self,
        at: impl Into<IVec3>,
        value: f32,
        material: u8,
    ) -> Result<EditReport, Error> {
        let at = self.layout().check_inside(SampleBox::point(at.into()))?.min();
        self.apply(Edit::paste(at, GridView::new([1; 3], &[value])?.with_materials(&[material])?)?)
    }
}
