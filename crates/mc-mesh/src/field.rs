//! Meshing a field a tile at a time.

use glam::{IVec3, Vec3};
use mc_field::internal::check_setting;
use mc_field::{AnyGrid, Block, Field, Region};

use crate::cpu::Frame;
use crate::{Error, Mesh, MeshSettings, Mesher, Normals};

/// Cells along a tile's side. With its padding, a tile is a whole number of SIMD vectors wide.
const TILE: usize = 61;
/// The farthest from the origin, in steps, that an `f32` still places a vertex within its cell.
const MAX_REACH: f64 = (1 << 18) as f64;

impl Mesher {
    /// Meshes `field` over `region` into one mesh, in the field's own coordinates times the cell
    /// size.
    ///
    /// The field is sampled in small tiles, and not at all where its bounds rule out a surface, so
    /// the region may be far larger than memory. Tiles bring their own padding; that setting, and
    /// `require_surface`, are ignored. The region must lie within 2¹⁸ steps of the origin.
    ///
    /// ```
    /// use mc_mesh::mc_field::{Region, Shape};
    /// use mc_mesh::{Mesh, MeshSettings, Mesher};
    ///
    /// let (ball, region) = (Shape::sphere([0.0; 3], 40.0), Region::new([-50; 3], [101; 3])?);
    /// let mut mesh = Mesh::new();
    /// Mesher::new().mesh_field(&ball, region, &MeshSettings::new(), &mut mesh)?;
    /// assert!(mesh.check().is_watertight());
    /// # Ok::<(), mc_mesh::Error>(())
    /// ```
    pub fn mesh_field(
        &mut self,
        field: &(impl Field + ?Sized),
        region: Region,
        settings: &MeshSettings,
        out: &mut Mesh,
    ) -> Result<(), Error> {
        let mut mesh = Mesh::new();
        self::mesh(field, region, settings, 1, out, |tiles, joined| {
            tiles.iter().try_for_each(|tile| {
                self.mesh_in(tile.frame, tile.grid, &tile.settings, &mut mesh)
                    .map_err(|error| tile.locate(error))?;
                joined.append(&mesh, Vec3::ZERO)
            })
        })
    }
}

/// A sampled part of a field, with what makes its mesh meet its neighbours'.
pub(crate) struct Tile<'a> {
    pub(crate) grid: AnyGrid<'a>,
    pub(crate) settings: MeshSettings,
    pub(crate) frame: Frame,
    padded: Region,
}

impl Tile<'_> {
    /// Puts an error about one of its samples in the field's coordinates.
    pub(crate) fn locate(&self, error: Error) -> Error {
        let Error::NotFinite { at, value } = error else { return error };
        let (origin, step) = (self.padded.origin(), i64::from(self.padded.step()));
        Error::NotFinite {
            at: [0, 1, 2].map(|axis| i64::from(origin[axis]) + at[axis] * step),
            value,
        }
    }
}

/// Meshes a field with `add`, which gets up to `at_once` tiles and appends their meshes.
pub(crate) fn mesh(
    field: &(impl Field + ?Sized),
    region: Region,
    settings: &MeshSettings,
    at_once: usize,
    out: &mut Mesh,
    mut add: impl FnMut(&[Tile<'_>], &mut Mesh) -> Result<(), Error>,
) -> Result<(), Error> {
    out.clear();
    let flat = settings.normals == Normals::Flat;
    let normals = if flat { Normals::None } else { settings.normals };
    let settings = settings.clone().padding(0).require_surface(false).normals(normals);
    settings.check(region.dims())?;
    let reach =
        region.origin().abs().max(region.last().abs()).as_dvec3() / f64::from(region.step());
    check_setting(
        "the region's distance from the origin, in steps,",
        reach.max_element(),
        0.0..=MAX_REACH,
    )?;

    let counts = Region::new(IVec3::ZERO, region.dims().map(|side| (side - 1).div_ceil(TILE)))?;
    let mut parts = counts
        .points()
        .filter_map(|tile| part(field, region, tile, &settings).transpose())
        .peekable();
    let (mut blocks, mut joined) =
        (Vec::from_iter((0..at_once).map(|_| Block::new())), Mesh::new());
    while parts.peek().is_some() {
        let tiles = blocks.iter_mut().zip(parts.by_ref()).map(|(block, part)| {
            let (padded, settings) = part?;
            let origin = (padded.origin().as_dvec3() / f64::from(region.step()) + 1.0).as_vec3();
            Ok(Tile {
                grid: block.sample(field, padded)?.into(),
                settings,
                frame: Frame { origin, reach: reach.as_vec3() },
                padded,
            })
        });
        add(&tiles.collect::<Result<Vec<_>, Error>>()?, &mut joined)?;
    }
    joined.weld()?;
    if flat {
        return out.set_to_flat(&joined).inspect_err(|_| out.clear());
    }
    *out = joined;
    Ok(())
}

/// A tile's samples with their padding, and its settings, unless it surely has no triangle.
fn part(
    field: &(impl Field + ?Sized),
    region: Region,
    tile: IVec3,
    settings: &MeshSettings,
) -> Result<Option<(Region, MeshSettings)>, Error> {
    let (cells, step) = (region.dims().map(|side| side - 1), IVec3::splat(region.step() as i32));
    let first = tile.to_array().map(|index| index as usize * TILE);
    let last = [0, 1, 2].map(|axis| cells[axis].min(first[axis] + TILE));
    let origin = region.origin().wrapping_add((tile * TILE as i32).wrapping_mul(step));
    let dims = [0, 1, 2].map(|axis| last[axis] - first[axis] + 3);
    let padded = Region::new(origin.saturating_sub(step), dims)?.with_step(region.step())?;
    let low = [0, 1, 2].map(|axis| settings.caps[0][axis] && first[axis] == 0);
    let high = [0, 1, 2].map(|axis| settings.caps[1][axis] && last[axis] == cells[axis]);

    let (least, most) = field.bounds(padded).into_inner();
    let solid = settings.is_solid(least);
    let has_caps = solid && (low.contains(&true) || high.contains(&true));
    let is_empty = least <= most && solid == settings.is_solid(most) && !has_caps;
    let cell_size = settings.cell_size * region.step() as f32;
    Ok((!is_empty).then(|| {
        (padded, settings.clone().padding(1).closed_sides(low, high).cell_sizes(cell_size))
    }))
}
