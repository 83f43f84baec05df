//! Each engine's own view of a cave, against the sphere that was dug.
#![cfg(all(feature = "bevy", feature = "parry"))]

use bevy_mesh::{Mesh, VertexAttributeValues};
use mc_chunks::mc_field::Material;
use mc_chunks::{Brush, ChunkMeshes, Terrain, World, WorldSettings};
use mc_recipes::{bevy::to_bevy, parry::to_parry};
use parry3d::math::Vector;
use parry3d::query::Ray;

const CENTER: [f32; 3] = [-16.0, -16.0, 16.0];
const RADIUS: f32 = 4.0;

/// A round cave in red rock, on the corner of eight chunks.
fn cave() -> (World, ChunkMeshes) {
    let terrain = Terrain::flat(100.0).with_palette([Material::new("rock", [255, 128, 0])]);
    let mut world = World::with_settings(terrain, WorldSettings::new().cell_size(0.5)).unwrap();
    world.load_around(CENTER.map(f64::from), 10.0).unwrap();
    world.apply(Brush::sphere(CENTER.map(f64::from), RADIUS.into()).dig()).unwrap();
    let mut meshes = ChunkMeshes::new();
    assert_eq!(meshes.update(&world).count(), 8);
    (world, meshes)
}

#[test]
fn bevy_sees_the_cave_s_area_from_inside_in_its_colour() {
    let ((world, meshes), mut area) = (cave(), 0.0);
    for chunk in meshes.iter() {
        let (mesh, translation) = to_bevy(chunk, world.palette());
        for triangle in mesh.triangles().unwrap() {
            let [a, b, c] = triangle
                .vertices
                .map(|vertex| Vector::from(vertex.to_array()) + Vector::from(translation));
            let inwards = (Vector::from(CENTER) - a).normalize();
            area += (b - a).cross(c - a).dot(inwards) / 2.0;
        }
        let Some(VertexAttributeValues::Float32x4(colors)) = mesh.attribute(Mesh::ATTRIBUTE_COLOR)
        else {
            panic!("no colours")
        };
        assert_eq!(colors.len(), mesh.count_vertices());
        assert!(
            colors
                .iter()
                .all(|&[r, g, b, a]| [r, b, a] == [1.0, 0.0, 1.0] && (g - 0.216).abs() < 0.005)
        );
    }
    assert!((area / (4.0 * std::f32::consts::PI * RADIUS * RADIUS) - 1.0).abs() < 0.02, "{area}");
}

#[test]
fn parry_s_rays_meet_the_cave_s_wall_where_the_world_s_do() {
    let (world, meshes) = cave();
    let colliders: Vec<_> = meshes.iter().map(|chunk| to_parry(chunk).unwrap()).collect();
    for turn in (0..200_u8).map(f32::from) {
        let direction =
            Vector::new((2.4 * turn).cos(), turn / 50.0 - 1.99, (2.4 * turn + 0.1).sin())
                .normalize();
        let ray = Ray::new(CENTER.into(), direction);
        let hits =
            colliders.iter().filter_map(|(shape, pose)| shape.cast_ray(pose, &ray, 10.0, false));
        let distance = hits.reduce(f32::min).unwrap();
        let ours = world.raycast(CENTER.map(f64::from), direction.to_array().map(f64::from), 10.0);
        assert!((f64::from(distance) - ours.unwrap().unwrap().distance).abs() < 1e-4);
        assert!((distance - RADIUS).abs() < 0.05, "{distance}");
    }
}
