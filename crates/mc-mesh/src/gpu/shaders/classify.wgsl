// Stages 1 and 2: one bit per sample, then each word's vertices and triangles.

// An integer that orders as the float does. Adapters may read subnormal floats as zero.
fn order_of(bits: u32) -> i32 {
    let magnitude: i32 = i32(bits & 0x7fffffffu);
    return select(magnitude, -magnitude, (bits >= 0x80000000u) != has(SOLID_ABOVE));
}

fn is_solid(bits: u32) -> bool {
    return order_of(bits) < order_of(piece.iso);
}

@compute @workgroup_size(WORKGROUP)
fn classify(@builtin(global_invocation_id) id: vec3<u32>) {
    piece = pieces[id.y];
    if id.x >= word_count() {
        return;
    }
    let start: vec3<u32> = word_start(id.x);
    let first: u32 = sample_index(start);
    let length: u32 = min(32u, piece.size.x - start.x);
    var solid: u32 = 0u;
    for (var bit: u32 = 0u; bit < length; bit++) {
        solid |= u32(is_solid(sample_bits(first + bit))) << bit;
    }
    words[piece.first_word + id.x].solid = solid;
}

@compute @workgroup_size(WORKGROUP)
fn count(@builtin(global_invocation_id) id: vec3<u32>) {
    piece = pieces[id.y];
    if id.x >= word_count() {
        return;
    }
    let start: vec3<u32> = word_start(id.x);
    let cells: Cells = cells_at(start);
    let own: u32 = cells.low.x;
    let vertices: vec4<u32> = vec4<u32>(
        (own ^ cells.high.x) & bits_below(piece.size.x - 1u - start.x),
        own ^ cells.low.y,
        own ^ cells.low.z,
        own & capped_bits(start, piece.size - 1u),
    );
    var triangles: u32 = 0u;
    for (var busy: u32 = cells.busy; busy != 0u; busy &= busy - 1u) {
        let bit: u32 = firstTrailingBit(busy);
        let cell_case: u32 = case_of(cells, bit);
        for (var lists: u32 = lists_of(start + vec3<u32>(bit, 0u, 0u)); lists != 0u; lists &= lists - 1u) {
            triangles += triangles_in(table[256u * firstTrailingBit(lists) + cell_case]);
        }
    }
    let word: u32 = piece.first_word + id.x;
    words[word].vertices = vertices;
    words[word].first = vec2<u32>(dot(countOneBits(vertices), vec4<u32>(1u)), triangles);
}
