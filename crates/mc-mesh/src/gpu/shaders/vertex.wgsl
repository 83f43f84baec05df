// One vertex, by the arithmetic of cpu/vertices.rs.

// Samples are scaled by this before any subtraction, so that none overflows.
const HEADROOM: f32 = 0.125;
// The kind of a vertex at a sample, on a cap. The other kinds are the axes.
const CORNER: u32 = 3u;
// Set in a tag, above the material, if the neighbouring piece has the vertex too.
const ON_SEAM: u32 = 256u;

struct Vertex {
    at: vec3<u32>,
    // From `at`, in cells.
    along: vec3<f32>,
    normal: vec3<f32>,
    tag: u32,
}

fn value(index: u32) -> f32 {
    return bitcast<f32>(sample_bits(index)) * HEADROOM;
}

// |a / b| rounded to nearest, for |a| up to |b|; zero if it is below 2^-32. WGSL's own division
// may be 2.5 units off, which would part a chunk from one that the CPU meshed.
fn exact_ratio(a: f32, b: f32) -> f32 {
    let bits: vec2<u32> = bitcast<vec2<u32>>(vec2<f32>(a, b));
    let exponents: vec2<u32> = extractBits(bits, 23u, 8u);
    if exponents.x == 0u || exponents.y == 0u || exponents.x + 32u < exponents.y {
        return 0.0;
    }
    let digits: vec2<u32> = extractBits(bits, 0u, 23u) | vec2<u32>(0x800000u);
    let short: u32 = u32(digits.x < digits.y);
    var rest: u32 = (digits.x << short) - digits.y;
    var quotient: u32 = 1u;
    for (var step: u32 = 0u; step < 3u; step++) {
        let next: u32 = (rest << 8u) / digits.y;
        rest = (rest << 8u) - next * digits.y;
        quotient = (quotient << 8u) | next;
    }
    return bitcast<f32>(((126u + exponents.x - exponents.y - short) << 23u) + (quotient + 1u) / 2u);
}

// Twice the slope at a sample, one-sided at the ends of the grid.
fn difference(at: vec3<u32>) -> vec3<f32> {
    let index: u32 = sample_index(at);
    let is_first: vec3<bool> = at + piece.low == vec3<u32>();
    let is_last: vec3<bool> = at + piece.low + 1u == piece.dims;
    let below: vec3<u32> = index - select(strides(), vec3<u32>(), is_first);
    let above: vec3<u32> = index + select(strides(), vec3<u32>(), is_last);
    let rise: vec3<f32> = vec3<f32>(value(above.x), value(above.y), value(above.z))
        - vec3<f32>(value(below.x), value(below.y), value(below.z));
    return select(rise, rise + rise, is_first | is_last);
}

// Scales a vector of any magnitude to unit length, or gives `fallback` if it is as good as zero.
fn unit(vector: vec3<f32>, fallback: vec3<f32>) -> vec3<f32> {
    let sizes: vec3<f32> = abs(vector);
    let exponent: u32 = bitcast<u32>(max(sizes.x, max(sizes.y, sizes.z))) & 0x7f800000u;
    if exponent == 0u {
        return fallback;
    }
    return normalize(vector * bitcast<f32>(exponent ^ 0x7f800000u));
}

fn vertex_at(at: vec3<u32>, kind: u32) -> Vertex {
    let step: vec3<u32> = vec3<u32>(vec3<u32>(0u, 1u, 2u) == vec3<u32>(kind));
    let sides: u32 = sides_at(at, piece.size - 1u) & sides_at(at + step, piece.size - 1u);
    var vertex: Vertex = Vertex(at, vec3<f32>(), vec3<f32>(), select(0u, ON_SEAM, (sides & piece.seams) != 0u));
    var solid_end: u32 = sample_index(at);
    if kind == CORNER {
        let capped: vec3<u32> = vec3<u32>(sides & piece.caps) >> vec3<u32>(0u, 2u, 4u);
        let one: vec3<u32> = vec3<u32>(1u);
        vertex.normal = normalize(vec3<f32>((capped >> one) & one) - vec3<f32>(capped & one));
    } else {
        let from_solid: bool = is_solid(sample_bits(solid_end));
        let low: f32 = value(solid_end);
        let high: f32 = value(sample_index(at + step));
        solid_end = select(sample_index(at + step), solid_end, from_solid);

        let axis: vec3<f32> = vec3<f32>(step);
        let clearance: f32 = dot(piece.clearance, axis);
        let ratio: f32 = exact_ratio(low - bitcast<f32>(piece.iso) * HEADROOM, low - high);
        let t: f32 = round(min(max(ratio, clearance), 1.0 - clearance) * 65536.0) * 0x1p-16f;
        vertex.along = axis * t;
        if has(NORMALS) {
            let start: vec3<f32> = difference(at);
            let slope: vec3<f32> = (start + (difference(at + step) - start) * t) * piece.to_normal;
            // Where central differences cancel or point the wrong way, the edge's own stands in.
            let outwards: vec3<f32> = select(-axis, axis, from_solid);
            let own: vec3<f32> = abs((high - low) * 2.0 * piece.to_normal) * outwards;
            let cancels: bool = !(dot(slope, outwards) > 0.0);
            vertex.normal = unit(select(slope, own, vec3<bool>(step) & vec3<bool>(cancels)), outwards);
        }
    }
    if has(MATERIALS) {
        vertex.tag |= byte_at(piece.first_material, solid_end);
    }
    return vertex;
}

fn write_vertex(first: u32, vertex: Vertex) {
    let in_cells: vec3<f32> = (vec3<f32>(vertex.at + piece.offset) + piece.shift) + vertex.along;
    write_three(first, bitcast<vec3<u32>>(in_cells * piece.cell_size));
    if vertex_words() == 7u {
        write_three(first + 3u, bitcast<vec3<u32>>(select(vec3<f32>(), vertex.normal, has(NORMALS | FLAT))));
    }
    output[first + vertex_words() - 1u] = vertex.tag;
}

fn write_three(first: u32, three: vec3<u32>) {
    output[first] = three.x;
    output[first + 1u] = three.y;
    output[first + 2u] = three.z;
}
