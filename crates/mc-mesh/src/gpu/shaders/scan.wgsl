// Stage 3: prefix sums, which give every vertex and triangle its place with no atomic operation.
//
// W. D. Hillis and G. L. Steele, "Data Parallel Algorithms" (1986).

var<workgroup> sums: array<vec2<u32>, WORKGROUP>;

// One workgroup for each piece, each invocation taking a run of its words.
@compute @workgroup_size(WORKGROUP)
fn scan(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    piece = pieces[group.y];
    let run: u32 = (word_count() + WORKGROUP - 1u) / WORKGROUP;
    let begin: u32 = piece.first_word + min(lane * run, word_count());
    let end: u32 = piece.first_word + min((lane + 1u) * run, word_count());
    var own: vec2<u32> = vec2<u32>();
    for (var word: u32 = begin; word < end; word++) {
        own += words[word].first;
    }
    var sum: vec2<u32> = own;
    for (var reach: u32 = 1u; reach < WORKGROUP; reach *= 2u) {
        sums[lane] = sum;
        workgroupBarrier();
        if lane >= reach {
            sum += sums[lane - reach];
        }
        workgroupBarrier();
    }
    if lane == WORKGROUP - 1u {
        spans[group.y].counts = sum;
    }
    sum -= own;
    for (var word: u32 = begin; word < end; word++) {
        let counts: vec2<u32> = words[word].first;
        words[word].first = sum;
        sum += counts;
    }
}

// The words of output that a piece's vertices and triangles take.
fn output_words(index: u32) -> vec2<u32> {
    piece = pieces[index];
    let counts: vec2<u32> = spans[index].counts;
    let vertices: u32 = select(counts.x, 3u * counts.y, has(FLAT));
    return vec2<u32>(vertices * vertex_words(), counts.y * select(2u, 3u, has(RESIDENT)));
}

// Lays the output out as all vertices and then all triangles. A page has few pieces, so each
// simply adds up the others.
@compute @workgroup_size(1)
fn place(@builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    var before: vec2<u32> = vec2<u32>();
    var all_vertices: u32 = 0u;
    for (var other: u32 = 0u; other < groups.y; other++) {
        let size: vec2<u32> = output_words(other);
        before += select(vec2<u32>(), size, other < group.y);
        all_vertices += size.x;
    }
    spans[group.y].starts = before + vec2<u32>(0u, all_vertices);
    // Counted from the buffer's start, since Mesa 22's software adapter ignores an index buffer's
    // offset in an indirect draw.
    let first_index: u32 = all_vertices + before.y;
    draws[group.y] = Draw(3u * spans[group.y].counts.y, 1u, first_index, before.x / vertex_words(), 0u);
}
