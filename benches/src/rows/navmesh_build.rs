//! Building navmeshes.

use std::time::Duration;

use anyhow::{Result, ensure};
use glam::{DAffine3, DVec3};
use mc_texnav::{Decomposer, Level, NavMesh, NavMeshSettings, Rules};
use rerecast::{AreaType, ConfigBuilder, ContourSet, DetailNavmesh, HeightfieldBuilder, TriMesh};

use crate::{Contest, Inputs, Row, levels, megabytes, peak_heap, timed};

const LEVELS: [(&str, f64); 3] =
    [("recast/nav_test.obj", 1.0), ("recast/dungeon.obj", 1.0), ("zdm2/zdm2.obj", 0.125)];
const PEER: &str = "rerecast with its detail mesh";

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("texnav/build", PEER, |inputs| Building::with(inputs, Decomposer::HertelMehlhorn))
            .at_least(2.0),
        Row::new("texnav/delaunay", PEER, |inputs| Building::with(inputs, Decomposer::Delaunay))
            .untracked(),
        Row::new("texnav/growth", PEER, |inputs| Building::with(inputs, Decomposer::Growth))
            .untracked(),
        Row::new("texnav/tenfold", "ten builds of one dungeon", Tenfold::of)
            .at_least(1.0 / 1.2)
            .untracked(),
    ]
}

fn build(level: &Level, decomposer: Decomposer) -> Result<NavMesh> {
    Ok(NavMesh::build(level, Rules::built_in(), NavMeshSettings::new().decomposer(decomposer))?)
}

/// The Recast demo's pipeline for our default agent, with the 0.15 m cells of the reference answers.
/// `mend` may drop outlines before they are triangulated.
fn build_peer(
    mut triangles: TriMesh,
    mend: impl FnOnce(&mut ContourSet),
) -> Result<(usize, DetailNavmesh)> {
    let config = ConfigBuilder {
        cell_size_fraction: 4.0,
        cell_height_fraction: 4.0,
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

/// One level, and what the last build of each side took and gave: its regions and their area.
struct Entry {
    level: Level,
    triangles: TriMesh,
    /// The outlines that the peer cannot triangulate. It gives up on the level, where Recast skips them.
    broken: Vec<usize>,
    results: [(Duration, usize, f64); 2],
}

struct Building {
    entries: Vec<Entry>,
    decomposer: Decomposer,
    caveat: &'static str,
}

impl Building {
    fn with(inputs: &Inputs, decomposer: Decomposer) -> Result<Box<dyn Contest>> {
        let mut entries = Vec::new();
        for (file, scale) in LEVELS {
            let level = levels::open(inputs, file, scale)?;
            let count = level.triangles().len();
            let triangles = TriMesh {
                vertices: level
                    .triangles()
                    .flat_map(|(corners, _)| {
                        corners.map(|corner| corner.as_vec3().to_array().into())
                    })
                    .collect(),
                indices: (0..count as u32)
                    .map(|index| [0, 1, 2].map(|corner| 3 * index + corner).into())
                    .collect(),
                area_types: vec![AreaType::NOT_WALKABLE; count],
            };
            let mut broken = Vec::new();
            build_peer(triangles.clone(), |set| {
                let fails = |&index: &usize| {
                    ContourSet { contours: vec![set.contours[index].clone()], ..set.clone() }
                        .into_polygon_mesh(6)
                        .is_err()
                };
                broken.extend((0..set.contours.len()).filter(fails));
                broken.iter().rev().for_each(|&index| drop(set.contours.remove(index)));
            })?;
            entries.push(Entry { level, triangles, broken, results: Default::default() });
        }
        Ok(Box::new(Self { entries, decomposer, caveat: levels::caveat(inputs) }))
    }

    fn geometric_mean(&self, side: usize) -> Duration {
        Duration::from_secs_f64(
            self.entries
                .iter()
                .map(|entry| entry.results[side].0.as_secs_f64())
                .product::<f64>()
                .cbrt(),
        )
    }
}

impl Contest for Building {
    fn ours(&mut self) -> Result<Duration> {
        for entry in &mut self.entries {
            let mut built = Vec::new();
            let time = timed(|| build(&entry.level, self.decomposer).map(|mesh| built.push(mesh)))?;
            entry.results[0] = (
                time,
                built[0].regions().count(),
                built[0].regions().map(|region| region.area()).sum(),
            );
        }
        Ok(self.geometric_mean(0))
    }

    fn peer(&mut self) -> Result<Duration> {
        for entry in &mut self.entries {
            let (triangles, mut built) = (entry.triangles.clone(), Vec::new());
            let time = timed(|| {
                build_peer(triangles, |set| {
                    entry.broken.iter().rev().for_each(|&index| drop(set.contours.remove(index)))
                })
                .map(|mesh| built.push(mesh))
            })?;
            let (polygons, detail) = &built[0];
            let areas = detail.meshes.iter().flat_map(|part| {
                detail.triangles[part.base_triangle_index as usize..]
                    [..part.triangle_count as usize]
                    .iter()
                    .map(|triangle| {
                        let [a, b, c] = triangle.map(|corner| {
                            detail.vertices[part.base_vertex_index as usize + usize::from(corner)]
                        });
                        f64::from((b - a).cross(c - a).y.abs()) / 2.0
                    })
            });
            entry.results[1] = (time, *polygons, areas.sum());
        }
        Ok(self.geometric_mean(1))
    }

    fn verify(&mut self) -> Result<String> {
        let mut notes = Vec::new();
        for Entry { results: [ours, peer], .. } in &self.entries {
            // Voxels round every wall inwards, so the peer finds less ground.
            ensure!(
                (0.95..1.35).contains(&(ours.2 / peer.2)),
                "we cover {:.0} m² and the peer {:.0}",
                ours.2,
                peer.2
            );
            notes.push(format!(
                "{} regions in {} ms against {} in {}",
                ours.1,
                ours.0.as_millis(),
                peer.1,
                peer.0.as_millis()
            ));
        }
        Ok(notes.join("; ") + self.caveat)
    }
}

/// Ten copies of a level side by side, and one.
struct Tenfold([Level; 2]);

impl Tenfold {
    fn of(inputs: &Inputs) -> Result<Box<dyn Contest>> {
        let (one, mut ten) = (levels::open(inputs, LEVELS[1].0, 1.0)?, Level::new());
        for copy in 0..10 {
            ten.add_level(
                &one,
                DAffine3::from_translation(
                    DVec3::new(f64::from(copy % 5), 0.0, f64::from(copy / 5)) * 128.0,
                ),
            )?;
        }
        Ok(Box::new(Self([ten, one])))
    }
}

impl Contest for Tenfold {
    fn ours(&mut self) -> Result<Duration> {
        timed(|| build(&self.0[0], Decomposer::HertelMehlhorn))
    }

    fn peer(&mut self) -> Result<Duration> {
        timed(|| (0..10).try_for_each(|_| build(&self.0[1], Decomposer::HertelMehlhorn).map(drop)))
    }

    fn verify(&mut self) -> Result<String> {
        let mut results = Vec::new();
        for level in &self.0 {
            let (mesh, bytes) = peak_heap(|| build(level, Decomposer::HertelMehlhorn))?;
            let area: f64 = mesh.regions().map(|region| region.area()).sum();
            results.push((area, bytes));
        }
        ensure!(
            (results[0].0 / results[1].0 - 10.0).abs() < 0.01,
            "ten copies do not have ten times the area"
        );
        Ok(format!(
            "peak heap {} against {} for one",
            megabytes(results[0].1),
            megabytes(results[1].1)
        ))
    }
}
