//! `rerecast`'s pipeline for one tile, with our default agent and otherwise the settings of Recast's demo.

use anyhow::Result;
use rerecast::{
    AreaType, ConfigBuilder, ContourSet, DetailNavmesh, HeightfieldBuilder, RegionVertexId, TriMesh,
};

use super::tiles::{BORDER, BORDER_CELLS, CELLS};
use crate::rows::recast_cpp::{Built, Tile};
use crate::timed;

const RADIUS: f32 = 0.6;

pub(super) fn build_tile(tile: &Tile) -> Result<Built> {
    let count = tile.triangles.len();
    let triangles = TriMesh {
        vertices: tile.triangles.as_flattened().iter().map(|at| at.to_array().into()).collect(),
        indices: (0..count as u32).map(|n| [3 * n, 3 * n + 1, 3 * n + 2].into()).collect(),
        area_types: vec![AreaType::NOT_WALKABLE; count],
    };
    // It gives up on a whole build for one outline that Recast would skip, so a first build finds those.
    let mut broken = Vec::new();
    build(tile, triangles.clone(), |set| {
        let fails = |&index: &usize| {
            ContourSet { contours: vec![set.contours[index].clone()], ..set.clone() }
                .into_polygon_mesh(6)
                .is_err()
        };
        broken.extend((0..set.contours.len()).filter(fails));
        leave_out(set, &broken);
    })?;

    let mut built = Vec::new();
    let time = timed(|| {
        build(tile, triangles, |set| leave_out(set, &broken)).map(|mesh| built.push(mesh))
    })?;
    let (regions, detail) = &built[0];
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
    Ok(Built { time, regions: *regions, area: areas.sum() })
}

fn leave_out(set: &mut ContourSet, broken: &[usize]) {
    broken.iter().rev().for_each(|&index| drop(set.contours.remove(index)));
}

/// `mend` may drop outlines before they are triangulated.
fn build(
    tile: &Tile,
    mut triangles: TriMesh,
    mend: impl FnOnce(&mut ContourSet),
) -> Result<(usize, DetailNavmesh)> {
    let mut aabb = triangles.compute_aabb().unwrap_or_default();
    [aabb.min.x, aabb.min.z] = (tile.corner - BORDER).into();
    [aabb.max.x, aabb.max.z] = (tile.corner + tile.side + BORDER).into();
    let config = ConfigBuilder {
        cell_size_fraction: RADIUS / CELLS.across,
        cell_height_fraction: RADIUS / CELLS.upwards,
        agent_height: 2.0,
        agent_radius: RADIUS,
        walkable_climb: 0.9,
        walkable_slope_angle: 45_f32.to_radians(),
        aabb,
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
    field.build_regions(BORDER_CELLS, config.min_region_area, config.merge_region_area)?;
    let mut contours = field.build_contours(
        config.max_simplification_error,
        config.max_edge_len,
        config.contour_flags,
    );
    // Removing the vertices on a tile's border can hang it, so it is spared that work.
    for (_, flags) in contours.contours.iter_mut().flat_map(|contour| &mut contour.vertices) {
        *flags &= !RegionVertexId::BORDER_VERTEX.bits();
    }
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
