//! The Recast demo's pipeline, for our default agent.

use anyhow::Result;
use rerecast::{AreaType, ConfigBuilder, ContourSet, DetailNavmesh, HeightfieldBuilder, TriMesh};

/// Triangles, and the size of the voxels that they are to be built with.
#[derive(Clone)]
pub(super) struct Input {
    triangles: TriMesh,
    /// How many voxels make the agent's radius, across and upwards.
    fractions: [f32; 2],
    /// The outlines that it cannot triangulate. It gives up on the whole build, where Recast skips them.
    broken: Vec<usize>,
}

/// The polygons of a build, and their area in plan.
#[derive(Clone, Copy, Default)]
pub(super) struct Output {
    pub(super) polygons: usize,
    pub(super) area: f64,
}

impl Input {
    /// Builds once, to find the outlines that must be left out.
    pub(super) fn new(
        positions: impl Iterator<Item = [f32; 3]>,
        indices: impl Iterator<Item = [u32; 3]>,
        fractions: [f32; 2],
    ) -> Result<Self> {
        let indices: Vec<_> = indices.map(Into::into).collect();
        let triangles = TriMesh {
            vertices: positions.map(Into::into).collect(),
            area_types: vec![AreaType::NOT_WALKABLE; indices.len()],
            indices,
        };
        let mut broken = Vec::new();
        build(triangles.clone(), fractions, |set| {
            let fails = |&index: &usize| {
                ContourSet { contours: vec![set.contours[index].clone()], ..set.clone() }
                    .into_polygon_mesh(6)
                    .is_err()
            };
            broken.extend((0..set.contours.len()).filter(fails));
            leave_out(set, &broken);
        })?;
        Ok(Self { triangles, fractions, broken })
    }

    pub(super) fn build(&self) -> Result<(std::time::Duration, Output)> {
        let (triangles, mut built) = (self.triangles.clone(), Vec::new());
        let time = crate::timed(|| {
            build(triangles, self.fractions, |set| leave_out(set, &self.broken))
                .map(|mesh| built.push(mesh))
        })?;
        let (polygons, detail) = &built[0];
        let areas = detail.meshes.iter().flat_map(|part| {
            detail.triangles[part.base_triangle_index as usize..][..part.triangle_count as usize]
                .iter()
                .map(|triangle| {
                    let [a, b, c] = triangle.map(|corner| {
                        detail.vertices[part.base_vertex_index as usize + usize::from(corner)]
                    });
                    f64::from((b - a).cross(c - a).y.abs()) / 2.0
                })
        });
        Ok((time, Output { polygons: *polygons, area: areas.sum() }))
    }
}

fn leave_out(set: &mut ContourSet, broken: &[usize]) {
    broken.iter().rev().for_each(|&index| drop(set.contours.remove(index)));
}

/// `mend` may drop outlines before they are triangulated.
fn build(
    mut triangles: TriMesh,
    [across, upwards]: [f32; 2],
    mend: impl FnOnce(&mut ContourSet),
) -> Result<(usize, DetailNavmesh)> {
    let config = ConfigBuilder {
        cell_size_fraction: across,
        cell_height_fraction: upwards,
        agent_height: 2.0,
        agent_radius: 0.6,
        walkable_climb: 0.9,
        walkable_slope_angle: 45_f32.to_radians(),
        aabb: triangles.compute_aabb().unwrap_or_default(),
        ..ConfigBuilder::default()
    }
    .build();
    let (height, climb) = (config.walkable_height, config.walkable_climb);
    triangles.mark_walkable_triangles(config.walkable_slope_angle);
    let mut field = HeightfieldBuilder {
        aabb: config.aabb,
        cell_size: config.cell_size,
        cell_height: config.cell_height,
    }
    .build()?;
    field.rasterize_triangles(&triangles, climb)?;
    field.filter_low_hanging_walkable_obstacles(climb);
    field.filter_ledge_spans(height, climb);
    field.filter_walkable_low_height_spans(height);
    let mut field = field.into_compact(height, climb)?;
    field.erode_walkable_area(config.walkable_radius);
    field.build_distance_field();
    field.build_regions(0, config.min_region_area, config.merge_region_area)?;
    let mut contours = field.build_contours(
        config.max_simplification_error,
        config.max_edge_len,
        config.contour_flags,
    );
    mend(&mut contours);
    let polygons = contours.into_polygon_mesh(config.max_vertices_per_polygon)?;
    let detail = DetailNavmesh::new(
        &polygons,
        &field,
        config.detail_sample_dist,
        config.detail_sample_max_error,
    )?;
    Ok((polygons.polygon_count(), detail))
}
