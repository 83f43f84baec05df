//! `landmass` as a peer of the crowd rows. It is given what `crowd.cpp` is and answers as that does, but has
//! Recast's polygons in place of triangles: six corners each, of which the last may repeat.

use std::collections::HashMap;
use std::error::Error;
use std::io::Read;
use std::sync::Arc;
use std::time::Instant;

use landmass::{
    Agent, Archipelago, ArchipelagoOptions, FromAgentRadius, Island, NavigationMesh, Transform,
    Vec3, XYZ,
};

/// Reads points that have y up, and gives them with z up.
fn read_points(count: f32) -> std::io::Result<Vec<Vec3>> {
    let mut bytes = vec![0; 12 * count as usize];
    std::io::stdin().read_exact(&mut bytes)?;
    let floats: Vec<f32> =
        bytes.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes)).collect();
    Ok(floats.as_chunks().0.iter().map(|&[x, y, z]| Vec3::new(x, -z, y)).collect())
}

fn weld(corners: &[Vec3]) -> NavigationMesh<XYZ> {
    let (mut vertices, mut numbers) = (Vec::new(), HashMap::new());
    let mut number = |corner: &Vec3| {
        *numbers.entry(corner.to_array().map(f32::to_bits)).or_insert_with(|| {
            vertices.push(*corner);
            vertices.len() - 1
        })
    };
    let mut polygons: Vec<Vec<usize>> =
        corners.chunks(6).map(|own| own.iter().map(&mut number).collect()).collect();
    polygons.iter_mut().for_each(Vec::dedup);
    NavigationMesh {
        vertices,
        polygon_type_indices: vec![0; polygons.len()],
        polygons,
        height_mesh: None,
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<f32> =
        std::env::args().skip(1).map(|word| word.parse()).collect::<Result<_, _>>()?;
    let [polygons, agents, radius, speed, rate, steps] = arguments[..] else {
        return Err("six numbers are needed".into());
    };
    let (corners, ends) = (read_points(6.0 * polygons)?, read_points(2.0 * agents)?);

    // Its agents are not kept on the navmesh, so they are looked for well around it.
    let mut options = ArchipelagoOptions::<XYZ>::from_agent_radius(radius);
    let reach = &mut options.point_sample_distance;
    (reach.horizontal_distance, reach.distance_above, reach.distance_below) =
        (2.0 * radius, 1.0, 1.0);
    let mut world = Archipelago::new(options);
    world.add_island(Island::new(Transform::default(), Arc::new(weld(&corners).validate()?)));
    let add = |&[start, goal]: &[Vec3; 2]| {
        let mut agent = Agent::create(start, Vec3::ZERO, radius, speed, speed);
        agent.current_target = Some(goal);
        (world.add_agent(agent), [start, goal])
    };
    let mut trips: Vec<_> = ends.as_chunks().0.iter().map(add).collect();

    for _ in std::io::stdin().lock().bytes() {
        let (mut seconds, mut arrivals, mut distance) = (0.0, 0, 0.0);
        for _ in 0..steps as usize {
            let start = Instant::now();
            world.update(1.0 / rate);
            seconds += start.elapsed().as_secs_f64();
            for (id, trip) in &mut trips {
                let agent = world.get_agent(*id).ok_or("an agent is lost")?;
                let (from, velocity) = (agent.position, *agent.get_desired_velocity());
                let ground = world.sample_point(
                    from + velocity / rate,
                    &world.archipelago_options.point_sample_distance,
                );
                let to = ground.map_or(from, |ground| ground.point());
                distance += from.truncate().distance(to.truncate());
                if to.truncate().distance(trip[1].truncate()) < 2.0 * radius
                    && (to.z - trip[1].z).abs() < 2.0
                {
                    trip.reverse();
                    arrivals += 1;
                }
                let agent = world.get_agent_mut(*id).ok_or("an agent is lost")?;
                (agent.position, agent.velocity, agent.current_target) =
                    (to, velocity, Some(trip[1]));
            }
        }
        println!("{seconds} {arrivals} {distance}");
    }
    Ok(())
}
