// Recast's single-tile pipeline with its detail mesh, for Marchland's default agent.
//
// Arguments: the width and the height of a cell, and the number of triangles. Standard input has nine
// floats for each triangle, and then a byte for each build that is wanted. Each build answers with a
// line: its seconds, its polygons and their area in plan.

#include <Recast.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <numeric>
#include <vector>

namespace {

constexpr float kRadius = 0.6f, kHeight = 2.0f, kStep = 0.9f, kSlope = 45.0f;

template <class T> using Owned = std::unique_ptr<T, void (*)(T *)>;

struct Built {
  Owned<rcPolyMesh> polygons{rcAllocPolyMesh(), rcFreePolyMesh};
  Owned<rcPolyMeshDetail> detail{rcAllocPolyMeshDetail(), rcFreePolyMeshDetail};
};

// The settings that are not the agent's are those that Recast's demo starts with.
bool build(const std::vector<float> &points, const std::vector<int> &indices, float across,
           float upwards, Built &built) {
  const int count = static_cast<int>(indices.size() / 3);
  const int height = static_cast<int>(std::ceil(kHeight / upwards - 1e-3f));
  const int step = static_cast<int>(std::floor(kStep / upwards + 1e-3f));
  const int radius = static_cast<int>(std::ceil(kRadius / across - 1e-3f));
  rcContext context(false);
  float low[3], high[3];
  int width = 0, depth = 0;
  rcCalcBounds(points.data(), 3 * count, low, high);
  rcCalcGridSize(low, high, across, &width, &depth);

  Owned<rcHeightfield> solid{rcAllocHeightfield(), rcFreeHeightField};
  std::vector<unsigned char> areas(count);
  rcMarkWalkableTriangles(&context, kSlope, points.data(), 3 * count, indices.data(), count, areas.data());
  if (!rcCreateHeightfield(&context, *solid, width, depth, low, high, across, upwards) ||
      !rcRasterizeTriangles(&context, points.data(), areas.data(), count, *solid, step)) {
    return false;
  }
  rcFilterLowHangingWalkableObstacles(&context, step, *solid);
  rcFilterLedgeSpans(&context, height, step, *solid);
  rcFilterWalkableLowHeightSpans(&context, height, *solid);

  Owned<rcCompactHeightfield> open{rcAllocCompactHeightfield(), rcFreeCompactHeightfield};
  Owned<rcContourSet> contours{rcAllocContourSet(), rcFreeContourSet};
  return rcBuildCompactHeightfield(&context, height, step, *solid, *open) &&
         rcErodeWalkableArea(&context, radius, *open) && rcBuildDistanceField(&context, *open) &&
         rcBuildRegions(&context, *open, 0, 8 * 8, 20 * 20) &&
         rcBuildContours(&context, *open, 1.3f, static_cast<int>(12.0f / across), *contours) &&
         rcBuildPolyMesh(&context, *contours, 6, *built.polygons) &&
         rcBuildPolyMeshDetail(&context, *built.polygons, *open, 6.0f * across, upwards, *built.detail);
}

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
  std::vector<float> points(9 * std::strtoul(arguments[3], nullptr, 10));
  std::vector<int> indices(points.size() / 3);
  std::iota(indices.begin(), indices.end(), 0);
  if (std::fread(points.data(), sizeof(float), points.size(), stdin) != points.size()) return 1;

  while (std::getchar() != EOF) {
    Built built;
    const auto start = std::chrono::steady_clock::now();
    if (!build(points, indices, across, upwards, built)) return 1;
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    std::printf("%.9f %d %.3f\n", time.count(), built.polygons->npolys, area_of(*built.detail));
    std::fflush(stdout);
  }
}
