// The shader of E. Younger Banks, "Analysis of the Marching Cubes Algorithm for Terrain Generation"
// (2020): an invocation for each cell, which appends whole triangles through one atomic counter.
// It gives each vertex a gradient normal too, so that its attributes are the same as ours.

override WORKGROUP: u32 = 64u;

@group(0) @binding(0) var<uniform> side: u32;
// For each case, sixteen entries: three edges a triangle, each its two corners, and last the count.
@group(0) @binding(1) var<storage, read> table: array<u32>;
@group(0) @binding(2) var<storage, read> samples: array<f32>;
@group(0) @binding(3) var<storage, read_write> count: atomic<u32>;
@group(0) @binding(4) var<storage, read_write> vertices: array<array<f32, 6>>;

fn value(at: vec3<u32>) -> f32 {
    return samples[at.x + side * (at.y + side * at.z)];
}

fn corner(cell: vec3<u32>, number: u32) -> vec3<u32> {
    return cell + vec3<u32>(number & 1u, (number >> 1u) & 1u, number >> 2u);
}

fn gradient(at: vec3<u32>) -> vec3<f32> {
    let low: vec3<u32> = max(at, vec3<u32>(1u)) - 1u;
    let high: vec3<u32> = min(at + 1u, vec3<u32>(side - 1u));
    return vec3<f32>(
        value(vec3<u32>(high.x, at.yz)) - value(vec3<u32>(low.x, at.yz)),
        value(vec3<u32>(at.x, high.y, at.z)) - value(vec3<u32>(at.x, low.y, at.z)),
        value(vec3<u32>(at.xy, high.z)) - value(vec3<u32>(at.xy, low.z)),
    ) / vec3<f32>(high - low);
}

@compute @workgroup_size(WORKGROUP)
fn march(@builtin(global_invocation_id) id: vec3<u32>) {
    let cell: vec3<u32> = vec3<u32>(id.x % (side - 1u), id.x / (side - 1u), id.y);
    if cell.y >= side - 1u {
        return;
    }
    var cell_case: u32 = 0u;
    for (var number: u32 = 0u; number < 8u; number++) {
        cell_case |= u32(value(corner(cell, number)) < 0.0) << number;
    }
    for (var triangle: u32 = 0u; triangle < table[16u * cell_case + 15u]; triangle++) {
        let first: u32 = 3u * atomicAdd(&count, 1u);
        for (var point: u32 = 0u; point < 3u; point++) {
            let edge: u32 = table[16u * cell_case + 3u * triangle + point];
            let low: vec3<u32> = corner(cell, edge & 7u);
            let high: vec3<u32> = corner(cell, edge >> 3u);
            let t: f32 = value(low) / (value(low) - value(high));
            let at: vec3<f32> = mix(vec3<f32>(low), vec3<f32>(high), t);
            let normal: vec3<f32> = normalize(mix(gradient(low), gradient(high), t));
            vertices[first + point] = array<f32, 6>(at.x, at.y, at.z, normal.x, normal.y, normal.z);
        }
    }
}
