// egui's triangles, already in clip space. Colours are premultiplied and blended as they are encoded.

@group(0) @binding(0) var image: texture_2d<f32>;
@group(0) @binding(1) var filtering: sampler;

struct Painted {
    @builtin(position) clip: vec4<f32>,
    @location(0) place: vec2<f32>,
    @location(1) color: vec4<f32>,
}

@vertex
fn vertex(@location(0) at: vec2<f32>, @location(1) place: vec2<f32>, @location(2) color: vec4<f32>) -> Painted {
    return Painted(vec4<f32>(at, 0.0, 1.0), place, color);
}

@fragment
fn fragment(painted: Painted) -> @location(0) vec4<f32> {
    return painted.color * textureSample(image, filtering, painted.place);
}
