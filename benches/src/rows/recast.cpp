// Recast's builds, for Marchland's default agent.
//
// Arguments: the width and the height of a cell, and the number of triangles. Standard input has nine
// floats for each triangle, and then a byte for each build that is wanted. Each build answers with a
// line: its seconds, its polygons and their area in plan.
//
// With no triangles, each byte is followed by a tile to build: floats for its corner's x and z, its side
// and its number of triangles, and then those.

#include <chrono>
#include <numeric>

namespace {

constexpr float kRadius = 0.6f;

double area_of(const rcPolyMeshDetail &detail) {
  double area = 0.0;
  for (int part = 0; part < detail.nmeshes; ++part) {
    const unsigned *ranges = &detail.meshes[4 * part];
    for (unsigned triangle = ranges[2]; triangle < ranges[2] + ranges[3]; ++triangle) {
      const auto corner = [&](int number) -> const float * {
        return &detail.verts[3 * (ranges[0] + detail.tris[4 * triangle + number])];
      };
      const float *a = corner(0), *b = corner(1), *c = corner(2);
      area += std::fabs((b[0] - a[0]) * (c[2] - a[2]) - (b[2] - a[2]) * (c[0] - a[0])) / 2.0;
    }
  }
  return area;
}

}  // namespace

int main(int count, char **arguments) {
  if (count != 4) return 2;
  const float across = std::strtof(arguments[1], nullptr), upwards = std::strtof(arguments[2], nullptr);
  auto points = read<float>(9 * std::strtoul(arguments[3], nullptr, 10));
  const bool is_tiled = points.empty();

  while (std::getchar() != EOF) {
    Tile tile{};
    if (is_tiled) {
      const auto head = read<float>(4);
      tile = {head[0], head[1], head[2]};
      points = read<float>(9 * static_cast<size_t>(head[3]));
    }
    std::vector<int> indices(points.size() / 3);
    std::iota(indices.begin(), indices.end(), 0);
    Built built;
    const auto start = std::chrono::steady_clock::now();
    if (!build(points, indices, across, upwards, kRadius, built, is_tiled ? &tile : nullptr)) return 1;
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    std::printf("%.9f %d %.3f\n", time.count(), built.polygons->npolys, area_of(*built.detail));
    std::fflush(stdout);
  }
}
