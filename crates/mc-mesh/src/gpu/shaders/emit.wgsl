// Stage 4: an invocation for each vertex and each triangle, which finds its word by searching the
// prefix sums. All do the same amount of work, and neighbours write neighbouring memory.

// The piece's word that holds the vertex (`what` is 0) or the triangle (1) of this number.
fn word_holding(what: u32, number: u32) -> u32 {
    var word: u32 = 0u;
    for (var left: u32 = word_count(); left > 1u; left -= left / 2u) {
        word += select(0u, left / 2u, words[piece.first_word + word + left / 2u].first[what] <= number);
    }
    return word;
}

// Vertices are numbered by sample, and within a sample by kind.
fn vertices_before(vertices: vec4<u32>, bit: u32, kind: u32) -> u32 {
    let own: vec4<u32> = vec4<u32>(vec4<u32>(0u, 1u, 2u, 3u) < vec4<u32>(kind)) << vec4<u32>(bit);
    return dot(countOneBits(vertices & (own | vec4<u32>((1u << bit) - 1u))), vec4<u32>(1u));
}

@compute @workgroup_size(WORKGROUP)
fn emit_vertices(@builtin(global_invocation_id) id: vec3<u32>) {
    piece = pieces[id.y];
    if id.x >= spans[id.y].counts.x || has(FLAT) {
        return;
    }
    let word: u32 = word_holding(0u, id.x);
    let vertices: vec4<u32> = words[piece.first_word + word].vertices;
    let rank: u32 = id.x - words[piece.first_word + word].first.x;
    // Four times the sample, plus the kind.
    var slot: u32 = 0u;
    for (var step: u32 = 64u; step > 0u; step /= 2u) {
        let probe: u32 = slot + step;
        slot = select(slot, probe, vertices_before(vertices, probe / 4u, probe % 4u) <= rank);
    }
    let at: vec3<u32> = word_start(word) + vec3<u32>(slot / 4u, 0u, 0u);
    write_vertex(spans[id.y].starts.x + id.x * vertex_words(), vertex_at(at, slot % 4u));
}

struct Triangle {
    cell: vec3<u32>,
    // Its three points, as the table names them.
    points: vec3<u32>,
}

fn find_triangle(number: u32) -> Triangle {
    let word: u32 = word_holding(1u, number);
    let start: vec3<u32> = word_start(word);
    let cells: Cells = cells_at(start);
    var rank: u32 = number - words[piece.first_word + word].first.y;
    for (var busy: u32 = cells.busy; busy != 0u; busy &= busy - 1u) {
        let cell: vec3<u32> = start + vec3<u32>(firstTrailingBit(busy), 0u, 0u);
        let cell_case: u32 = case_of(cells, firstTrailingBit(busy));
        for (var lists: u32 = lists_of(cell); lists != 0u; lists &= lists - 1u) {
            let entry: vec4<u32> = table[256u * firstTrailingBit(lists) + cell_case];
            if rank < triangles_in(entry) {
                let bytes: vec3<u32> = 3u * rank + vec3<u32>(0u, 1u, 2u);
                let holders: vec3<u32> = vec3<u32>(entry[bytes.x / 4u], entry[bytes.y / 4u], entry[bytes.z / 4u]);
                return Triangle(cell, (holders >> (8u * (bytes % 4u))) & vec3<u32>(255u));
            }
            rank -= triangles_in(entry);
        }
    }
    return Triangle();
}

// The sample that owns one of a cell's points, and the point's kind.
fn owner_of(cell: vec3<u32>, point: u32) -> vec4<u32> {
    let corner: u32 = select(point / 3u, point - 24u, point >= 24u);
    let at: vec3<u32> = cell + ((vec3<u32>(corner) >> vec3<u32>(0u, 1u, 2u)) & vec3<u32>(1u));
    return vec4<u32>(at, select(point % 3u, CORNER, point >= 24u));
}

fn number_of(cell: vec3<u32>, point: u32) -> u32 {
    let owner: vec4<u32> = owner_of(cell, point);
    let word: u32 = word_at(owner.xyz);
    return words[word].first.x + vertices_before(words[word].vertices, owner.x % 32u, owner.w);
}

@compute @workgroup_size(WORKGROUP)
fn emit_triangles(@builtin(global_invocation_id) id: vec3<u32>) {
    piece = pieces[id.y];
    if id.x >= spans[id.y].counts.y || has(FLAT) {
        return;
    }
    let found: Triangle = find_triangle(id.x);
    let numbers: vec3<u32> = vec3<u32>(
        number_of(found.cell, found.points.x),
        number_of(found.cell, found.points.y),
        number_of(found.cell, found.points.z),
    );
    let first: u32 = spans[id.y].starts.y;
    if has(RESIDENT) {
        write_three(first + 3u * id.x, numbers);
    } else {
        // A piece has under 2^21 vertices, so a triangle travels in 64 bits.
        output[first + 2u * id.x] = numbers.x | (numbers.y << 21u);
        output[first + 2u * id.x + 1u] = (numbers.y >> 11u) | (numbers.z << 10u);
    }
}

// Both of the above for a flat-shaded piece that stays on the GPU.
@compute @workgroup_size(WORKGROUP)
fn emit_flat(@builtin(global_invocation_id) id: vec3<u32>) {
    piece = pieces[id.y];
    if id.x >= spans[id.y].counts.y || !has(FLAT) {
        return;
    }
    let found: Triangle = find_triangle(id.x);
    var vertices: array<Vertex, 3>;
    var in_cell: array<vec3<f32>, 3>;
    for (var corner: u32 = 0u; corner < 3u; corner++) {
        let owner: vec4<u32> = owner_of(found.cell, found.points[corner]);
        vertices[corner] = vertex_at(owner.xyz, owner.w);
        in_cell[corner] = vec3<f32>(owner.xyz - found.cell) + vertices[corner].along;
    }
    let across: vec3<f32> = cross(in_cell[1] - in_cell[0], in_cell[2] - in_cell[0]);
    let normal: vec3<f32> = unit(across * abs(piece.to_normal), vec3<f32>(0.0, 1.0, 0.0));
    for (var corner: u32 = 0u; corner < 3u; corner++) {
        vertices[corner].normal = normal;
        write_vertex(spans[id.y].starts.x + (3u * id.x + corner) * vertex_words(), vertices[corner]);
    }
    write_three(spans[id.y].starts.y + 3u * id.x, 3u * id.x + vec3<u32>(0u, 1u, 2u));
}
