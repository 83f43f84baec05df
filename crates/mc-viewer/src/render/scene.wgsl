// The sky, the ground, and what is sketched over it. Positions are in metres from the camera.

// Mirrors `Globals` in mod.rs.
struct Globals {
    to_clip: mat4x4<f32>,
    to_shadow: mat4x4<f32>,
    lens: array<vec4<f32>, 3>,
    // Towards the sun, then the distance at which fog hides all.
    sun: vec4<f32>,
    // The camera's place within a period of the grain, then 1 for flat shading.
    eye: vec4<f32>,
    pixels: vec4<f32>,
}

@group(0) @binding(0) var<uniform> globals: Globals;
@group(1) @binding(0) var shadows: texture_depth_2d;
@group(1) @binding(1) var compare: sampler_comparison;

struct Ground {
    @builtin(position) clip: vec4<f32>,
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) color: vec4<f32>,
}

struct Placed {
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) color: vec4<f32>,
    @location(4) offset: vec3<f32>,
    @location(5) tint: vec4<f32>,
}

fn linear(color: vec4<f32>) -> vec4<f32> {
    return vec4<f32>(pow(color.rgb, vec3<f32>(2.2)), color.a);
}

fn encoded(light: vec3<f32>) -> vec4<f32> {
    return vec4<f32>(pow(light, vec3<f32>(1.0 / 2.2)), 1.0);
}

fn sky_towards(direction: vec3<f32>) -> vec3<f32> {
    let glow: f32 = max(dot(direction, globals.sun.xyz), 0.0);
    let blue: vec3<f32> = mix(vec3<f32>(0.66, 0.76, 0.86), vec3<f32>(0.13, 0.32, 0.72), 1.0 - exp(-4.0 * max(direction.y, 0.0)));
    return blue + vec3<f32>(1.0, 0.8, 0.5) * (0.2 * pow(glow, 8.0) + 2.0 * pow(glow, 900.0));
}

struct Sky {
    @builtin(position) clip: vec4<f32>,
    @location(0) direction: vec3<f32>,
}

@vertex
fn sky_vertex(@builtin(vertex_index) index: u32) -> Sky {
    let at: vec2<f32> = vec2<f32>(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
    return Sky(vec4<f32>(at, 0.0, 1.0), (globals.lens[2] + globals.lens[0] * at.x + globals.lens[1] * at.y).xyz);
}

@fragment
fn sky_fragment(sky: Sky) -> @location(0) vec4<f32> {
    return encoded(sky_towards(normalize(sky.direction)));
}

@vertex
fn shadow_vertex(placed: Placed) -> @builtin(position) vec4<f32> {
    return globals.to_shadow * vec4<f32>(placed.position + placed.offset, 1.0);
}

@vertex
fn ground_vertex(placed: Placed) -> Ground {
    let position: vec3<f32> = placed.position + placed.offset;
    let color: vec4<f32> = vec4<f32>(mix(placed.color.rgb, placed.tint.rgb, placed.tint.a), placed.color.a);
    return Ground(globals.to_clip * vec4<f32>(position, 1.0), position, placed.normal, linear(color));
}

// Smooth noise from −0.5 to 0.5 that repeats every 256.
fn grain(at: vec2<f32>) -> f32 {
    let cell: vec2<u32> = vec2<u32>(vec2<i32>(floor(at)));
    let xs: vec4<u32> = (cell.xxxx + vec4<u32>(0u, 1u, 0u, 1u)) & vec4<u32>(255u);
    let zs: vec4<u32> = (cell.yyyy + vec4<u32>(0u, 0u, 1u, 1u)) & vec4<u32>(255u);
    let mixed: vec4<u32> = (xs * 0x9e3779b1u) ^ (zs * 0x85ebca6bu);
    let corners: vec4<f32> = vec4<f32>(((mixed ^ (mixed >> vec4<u32>(15u))) * 0x2c1b3c6du) >> vec4<u32>(24u)) / 255.0;
    let share: vec2<f32> = smoothstep(vec2<f32>(), vec2<f32>(1.0), fract(at));
    return mix(mix(corners.x, corners.y, share.x), mix(corners.z, corners.w, share.x), share.y) - 0.5;
}

fn sunshine(position: vec3<f32>) -> f32 {
    let at: vec3<f32> = (globals.to_shadow * vec4<f32>(position, 1.0)).xyz;
    let place: vec2<f32> = at.xy * vec2<f32>(0.5, -0.5) + 0.5;
    let texel: f32 = 0.7 / f32(textureDimensions(shadows).x);
    let lit: f32 = textureSampleCompareLevel(shadows, compare, place + texel, at.z) + textureSampleCompareLevel(shadows, compare, place - texel, at.z);
    return mix(lit / 2.0, 1.0, smoothstep(0.8, 1.0, max(abs(at.x), abs(at.y))));
}

@fragment
fn ground_fragment(ground: Ground) -> @location(0) vec4<f32> {
    let facet: vec3<f32> = cross(dpdy(ground.position), dpdx(ground.position));
    let normal: vec3<f32> = normalize(select(ground.normal, facet, globals.eye.w > 0.0));
    let distance: f32 = length(ground.position);
    let place: vec3<f32> = ground.position + globals.eye.xyz;
    let plan: vec2<f32> = place.xz + place.y / 2.0;
    let mottle: f32 = 1.0 + 0.22 * grain(plan / 8.0) + 0.2 * grain(plan * 2.0) * exp(-distance / 90.0);
    let sun: f32 = max(dot(normal, globals.sun.xyz), 0.0) * sunshine(ground.position + ground.normal * 0.35);
    let light: vec3<f32> = vec3<f32>(1.5, 1.32, 1.02) * sun + vec3<f32>(0.27, 0.33, 0.44) * (0.7 + 0.3 * normal.y);
    let haze: f32 = max(1.0 - exp(-1.6 * distance / globals.sun.w), smoothstep(0.6, 1.0, distance / globals.sun.w));
    // Compressed, so that snow keeps its shading.
    let lit: vec3<f32> = 1.0 - exp(-1.15 * ground.color.rgb * mottle * light);
    return encoded(mix(lit, sky_towards(ground.position / distance), haze));
}

@fragment
fn plain_fragment(ground: Ground) -> @location(0) vec4<f32> {
    return vec4<f32>(encoded(ground.color.rgb).rgb, ground.color.a);
}

@fragment
fn wire_fragment(ground: Ground) -> @location(0) vec4<f32> {
    return encoded(ground.color.rgb * 0.25);
}

struct Stroke {
    @location(0) start: vec3<f32>,
    @location(1) end: vec3<f32>,
    @location(2) color: vec4<f32>,
    @location(3) width: f32,
    @location(4) offset: vec3<f32>,
}

// A quad of the line's width in pixels, drawn a little nearer than it is so that the ground does not cut it.
@vertex
fn line_vertex(stroke: Stroke, @builtin(vertex_index) index: u32) -> Ground {
    let a: vec4<f32> = globals.to_clip * vec4<f32>((stroke.start + stroke.offset) * 0.99, 1.0);
    let b: vec4<f32> = globals.to_clip * vec4<f32>((stroke.end + stroke.offset) * 0.99, 1.0);
    let cut: vec4<f32> = mix(a, b, saturate((0.2 - a.w) / (b.w - a.w + 1e-9)));
    let start: vec4<f32> = select(a, cut, a.w < 0.2);
    let end: vec4<f32> = select(b, cut, b.w < 0.2);
    let along: vec2<f32> = normalize((end.xy / end.w - start.xy / start.w) * globals.pixels.xy + vec2<f32>(1e-4, 0.0));
    let side: vec2<f32> = vec2<f32>(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0;
    let at: vec4<f32> = select(start, end, side.x > 0.0);
    let spread: vec2<f32> = (along * side.x + vec2<f32>(-along.y, along.x) * side.y) * stroke.width / globals.pixels.xy;
    return Ground(at + vec4<f32>(spread * at.w, 0.0, 0.0), vec3<f32>(), vec3<f32>(), linear(stroke.color));
}
