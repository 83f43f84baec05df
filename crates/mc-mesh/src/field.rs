//! Meshing a field a tile at a time.

use glam::{IVec3, Vec3};
use mc_field::{Block, Field, Region};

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
        out.clear();
        let flat = settings.normals == Normals::Flat;
        let mut joined = Mesh::new();
        let settings = settings.clone().padding(0).require_surface(false).normals(if flat {
            Normals::None
        } else {
            settings.normals
        });
        settings.check(region.dims())?;
        self.join_tiles(field, region, &settings, &mut joined)?;
        joined.weld();
        if flat {
            return out.set_to_flat(&joined).inspect_err(|_| out.clear());
        }
        *out = joined;
        Ok(())
    }

    fn join_tiles(
        &mut self,
        field: &(impl Field + ?Sized),
        region: Region,
        settings: &MeshSettings,
        joined: &mut Mesh,
    ) -> Result<(), Error> {
        let step = region.step();
        let reach = region.origin().abs().max(region.last().abs()).as_dvec3() / f64::from(step);
        if reach.max_element() > MAX_REACH {
            let expected = "at most 262144 for f32 positions; mesh blocks in local coordinates";
            return Err(Error::Setting {
                name: "the region's distance from the origin",
                value: reach.max_element(),
                expected,
            });
        }
        let cells = region.dims().map(|side| side - 1);
        let (mut block, mut mesh) = (Block::new(), Mesh::new());
        for tile in Region::new(IVec3::ZERO, cells.map(|side| side.div_ceil(TILE)))?.points() {
            let first = tile.to_array().map(|index| index as usize * TILE);
            let last = [0, 1, 2].map(|axis| cells[axis].min(first[axis] + TILE));
            let origin = region
                .origin()
                .wrapping_add((tile * TILE as i32).wrapping_mul(IVec3::splat(step as i32)));
            let dims = [0, 1, 2].map(|axis| last[axis] - first[axis] + 3);
            let padded = Region::new(origin.saturating_sub(IVec3::splat(step as i32)), dims)?
                .with_step(step)?;
            let low = [0, 1, 2].map(|axis| settings.caps[0][axis] && first[axis] == 0);
            let high = [0, 1, 2].map(|axis| settings.caps[1][axis] && last[axis] == cells[axis]);

            let (least, most) = field.bounds(padded).into_inner();
            let solid = settings.is_solid(least);
            let has_caps = solid && (low.contains(&true) || high.contains(&true));
            if least <= most && solid == settings.is_solid(most) && !has_caps {
                continue;
            }
            let settings = settings
                .clone()
                .padding(1)
                .closed_sides(low, high)
                .cell_size(settings.cell_size * step as f32);
            let frame = Frame {
                origin: (origin.as_dvec3() / f64::from(step)).as_vec3(),
                reach: reach.as_vec3(),
            };
            self.mesh_in(frame, block.sample(field, padded)?.into(), &settings, &mut mesh)
                .map_err(|error| match error {
                    Error::NotFinite { at, value } => {
                        let at = [0, 1, 2].map(|axis| {
                            i64::from(padded.origin()[axis]) + at[axis] * i64::from(step)
                        });
                        Error::NotFinite { at, value }
                    }
                    other => other,
                })?;
            joined.append(&mesh, Vec3::ZERO)?;
        }
        Ok(())
    }
}
