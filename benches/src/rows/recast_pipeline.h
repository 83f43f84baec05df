// Recast's pipeline for one tile, with its detail mesh. It is put before the programs that use it.

#include <Recast.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <vector>

namespace {

constexpr float kHeight = 2.0f, kStep = 0.9f, kSlope = 45.0f;

template <class T> std::vector<T> read(size_t count) {
  std::vector<T> items(count);
  if (std::fread(items.data(), sizeof(T), count, stdin) != count) std::exit(1);
  return items;
}

template <class T> using Owned = std::unique_ptr<T, void (*)(T *)>;

struct Built {
  Owned<rcPolyMesh> polygons{rcAllocPolyMesh(), rcFreePolyMesh};
  Owned<rcPolyMeshDetail> detail{rcAllocPolyMeshDetail(), rcFreePolyMeshDetail};
};

// A square of a larger navmesh.
struct Tile {
  float x, z, side;
};

// Without `tile` it builds all the triangles as one. With it, it adds a border and uses the quickest
// partition, as is usual for tiles that are rebuilt in play. The settings that are not the agent's
// are those that Recast's demo starts with.
bool build(const std::vector<float> &points, const std::vector<int> &indices, float across,
           float upwards, float agent_radius, Built &built, const Tile *tile = nullptr) {
  const int count = static_cast<int>(indices.size() / 3);
  const int height = static_cast<int>(std::ceil(kHeight / upwards - 1e-3f));
  const int step = static_cast<int>(std::floor(kStep / upwards + 1e-3f));
  const int radius = static_cast<int>(std::ceil(agent_radius / across - 1e-3f));
  rcContext context(false);
  float low[3], high[3];
  int width = 0, depth = 0;
  rcCalcBounds(points.data(), 3 * count, low, high);
  const int border = tile ? radius + 3 : 0;
  if (tile) {
    const float margin = static_cast<float>(border) * across;
    low[0] = tile->x - margin, high[0] = tile->x + tile->side + margin;
    low[2] = tile->z - margin, high[2] = tile->z + tile->side + margin;
  }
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
         rcErodeWalkableArea(&context, radius, *open) &&
         (tile ? rcBuildRegionsMonotone(&context, *open, border, 8 * 8, 20 * 20)
               : rcBuildDistanceField(&context, *open) && rcBuildRegions(&context, *open, 0, 8 * 8, 20 * 20)) &&
         rcBuildContours(&context, *open, 1.3f, static_cast<int>(12.0f / across), *contours) &&
         rcBuildPolyMesh(&context, *contours, 6, *built.polygons) &&
         rcBuildPolyMeshDetail(&context, *built.polygons, *open, 6.0f * across, upwards, *built.detail);
}

}  // namespace
