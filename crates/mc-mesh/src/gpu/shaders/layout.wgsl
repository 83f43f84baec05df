// What every stage shares. A dispatch covers one piece for each workgroup row, and each row of a
// piece's samples is cut into words of 32.

override WORKGROUP: u32 = 64u;

// Mirrors `Header` in upload.rs, which explains the fields.
struct Piece {
    dims: vec3<u32>,
    first_sample: u32,
    low: vec3<u32>,
    first_material: u32,
    size: vec3<u32>,
    first_word: u32,
    offset: vec3<u32>,
    format: u32,
    shift: vec3<f32>,
    iso: u32,
    cell_size: vec3<f32>,
    caps: u32,
    to_normal: vec3<f32>,
    seams: u32,
    clearance: vec3<f32>,
    flags: u32,
}

const SOLID_ABOVE: u32 = 1u;
const MATERIALS: u32 = 2u;
const NORMALS: u32 = 4u;
const FLAT: u32 = 8u;
const RESIDENT: u32 = 16u;

struct Word {
    // Which samples own a vertex: on their edge along x, y and z, and on a cap.
    vertices: vec4<u32>,
    // The word's vertices and triangles, until the scan makes them the number of its first.
    first: vec2<u32>,
    solid: u32,
}

// Mirrors `Span` in page.rs.
struct Span {
    // Vertices and triangles.
    counts: vec2<u32>,
    // Where each start in `output`.
    starts: vec2<u32>,
}

struct Draw {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: u32,
    first_instance: u32,
}

// Seven lists of 256 cases: the surface, then the cap of each side. See table.rs.
@group(0) @binding(0) var<storage, read> table: array<vec4<u32>>;
@group(0) @binding(1) var<storage, read> pieces: array<Piece>;
@group(0) @binding(2) var<storage, read> samples: array<u32>;
@group(0) @binding(3) var<storage, read_write> words: array<Word>;
@group(0) @binding(4) var<storage, read_write> spans: array<Span>;
@group(0) @binding(5) var<storage, read_write> draws: array<Draw>;
@group(0) @binding(6) var<storage, read_write> output: array<u32>;

var<private> piece: Piece;

fn has(flag: u32) -> bool {
    return (piece.flags & flag) != 0u;
}

fn words_per_row() -> u32 {
    return (piece.size.x + 31u) / 32u;
}

fn word_count() -> u32 {
    return words_per_row() * piece.size.y * piece.size.z;
}

// The word that holds a sample.
fn word_at(at: vec3<u32>) -> u32 {
    return piece.first_word + at.x / 32u + words_per_row() * (at.y + piece.size.y * at.z);
}

// The first sample of the piece's `word`th word.
fn word_start(word: u32) -> vec3<u32> {
    let row: u32 = word / words_per_row();
    return vec3<u32>(32u * (word % words_per_row()), row % piece.size.y, row / piece.size.y);
}

fn strides() -> vec3<u32> {
    return vec3<u32>(1u, piece.dims.x, piece.dims.x * piece.dims.y);
}

fn sample_index(at: vec3<u32>) -> u32 {
    return dot(at + piece.low, strides());
}

fn byte_at(first: u32, index: u32) -> u32 {
    return extractBits(samples[first + index / 4u], 8u * (index % 4u), 8u);
}

// A sample as the bits of an f32.
fn sample_bits(index: u32) -> u32 {
    // How many halvings of a word give one sample.
    let halvings: u32 = (piece.format + 1u) / 2u;
    let word: u32 = samples[piece.first_sample + (index >> halvings)];
    let width: u32 = 32u >> halvings;
    let field: u32 = extractBits(word, (index * width) % 32u, width);
    let whole: i32 = select(i32(field), bitcast<i32>(field << 16u) >> 16u, piece.format == 1u);
    return select(bitcast<u32>(f32(whole)), word, piece.format == 0u);
}

// The bits below `count`.
fn bits_below(count: u32) -> u32 {
    return select((1u << count) - 1u, 0xffffffffu, count >= 32u);
}

// The sides that `at` lies on, in a box from zero to `last`: bit 2 * axis, plus 1 if high.
fn sides_at(at: vec3<u32>, last: vec3<u32>) -> u32 {
    return dot(vec3<u32>(at == vec3<u32>()), vec3<u32>(1u, 4u, 16u))
        + dot(vec3<u32>(at == last), vec3<u32>(2u, 8u, 32u));
}

// Which of the 32 places from `start` lie on a capped side of that box.
fn capped_bits(start: vec3<u32>, last: vec3<u32>) -> u32 {
    let sides: u32 = sides_at(start, last) & piece.caps;
    let high: bool = (piece.caps & 2u) != 0u && last.x - start.x < 32u;
    let ends: u32 = (sides & 1u) | select(0u, 1u << (last.x - start.x), high);
    return select(ends, 0xffffffffu, sides > 3u);
}

// The cells whose first corners are a word's samples.
struct Cells {
    // Solid bits of their four rows of corners, at the low x and at the high.
    low: vec4<u32>,
    high: vec4<u32>,
    // Those that hold a triangle.
    busy: u32,
}

// Past the last row this repeats it, so that no edge crosses there.
fn solid_rows(start: vec3<u32>) -> vec4<u32> {
    let next: vec3<u32> = min(start + 1u, piece.size - 1u);
    return vec4<u32>(
        words[word_at(start)].solid,
        words[word_at(vec3<u32>(start.x, next.y, start.z))].solid,
        words[word_at(vec3<u32>(start.x, start.y, next.z))].solid,
        words[word_at(vec3<u32>(start.x, next.y, next.z))].solid,
    );
}

fn cells_at(start: vec3<u32>) -> Cells {
    let low: vec4<u32> = solid_rows(start);
    var high: vec4<u32> = low >> vec4<u32>(1u);
    if start.x + 32u < piece.size.x {
        high |= solid_rows(start + vec3<u32>(32u, 0u, 0u)) << vec4<u32>(31u);
    }
    let either: vec4<u32> = low | high;
    let both: vec4<u32> = low & high;
    let some: u32 = either.x | either.y | either.z | either.w;
    let every: u32 = both.x & both.y & both.z & both.w;
    let exist: u32 = select(0u, bits_below(piece.size.x - 1u - start.x), all(start + 1u < piece.size));
    return Cells(low, high, exist & some & (~every | capped_bits(start, piece.size - 2u)));
}

fn case_of(cells: Cells, bit: u32) -> u32 {
    let one: vec4<u32> = vec4<u32>(1u);
    let pairs: vec4<u32> = ((cells.low >> vec4<u32>(bit)) & one) + 2u * ((cells.high >> vec4<u32>(bit)) & one);
    return dot(pairs, vec4<u32>(1u, 4u, 16u, 64u));
}

// Which of the table's lists give a cell triangles.
fn lists_of(cell: vec3<u32>) -> u32 {
    return 1u | ((sides_at(cell, piece.size - 2u) & piece.caps) << 1u);
}

fn triangles_in(entry: vec4<u32>) -> u32 {
    return (entry.w >> 24u) / 3u;
}

// A position, a normal where there is one, and a tag.
fn vertex_words() -> u32 {
    return select(4u, 7u, has(NORMALS | RESIDENT));
}
