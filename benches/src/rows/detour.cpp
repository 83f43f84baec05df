// Detour's routes over level triangles, merged into convex polygons of up to six corners.
//
// Arguments: the numbers of vertices, triangles and queries. Standard input has floats: x and z for each
// vertex; three vertices and a cost for each triangle; and x and z for both ends of each query. Then it
// has a byte for each run that is wanted. Each answers with a line: its seconds, and then each route's
// length and cost, or -1 for both if it found none.

#include <DetourCommon.h>
#include <DetourNavMesh.h>
#include <DetourNavMeshBuilder.h>
#include <DetourNavMeshQuery.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <vector>

namespace {

constexpr int kCorners = DT_VERTS_PER_POLYGON, kLongest = 4096;
constexpr unsigned short kNone = 0xffff;

using Point = std::array<float, 2>;
using Edge = std::pair<int, int>;

struct Polygon {
  std::vector<int> corners;
  int area;
};

template <class T> std::vector<T> read(const char *count) {
  std::vector<T> items(std::strtoul(count, nullptr, 10));
  if (std::fread(items.data(), sizeof(T), items.size(), stdin) != items.size()) std::exit(1);
  return items;
}

// Merges across the longest edges first, as Recast does. Gives the polygon that has each edge.
std::map<Edge, int> merge(const std::vector<Point> &points, std::vector<Polygon> &polygons) {
  std::map<Edge, int> owners;
  const auto claim = [&](int number) {
    const std::vector<int> &corners = polygons[number].corners;
    for (size_t i = 0; i < corners.size(); ++i) owners[{corners[i], corners[(i + 1) % corners.size()]}] = number;
  };
  for (size_t number = 0; number < polygons.size(); ++number) claim(number);
  std::vector<Edge> edges;
  for (const auto &[edge, owner] : owners) {
    if (edge.first < edge.second && owners.count({edge.second, edge.first})) edges.push_back(edge);
  }
  const auto length = [&](Edge edge) {
    return dtSqr(points[edge.first][0] - points[edge.second][0]) + dtSqr(points[edge.first][1] - points[edge.second][1]);
  };
  std::stable_sort(edges.begin(), edges.end(), [&](Edge a, Edge b) { return length(a) > length(b); });

  for (const auto &[from, to] : edges) {
    const int own = owners[{from, to}], other = owners[{to, from}];
    std::vector<int> joined;
    for (const auto &[number, first] : {Edge{own, to}, Edge{other, from}}) {
      std::vector<int> corners = polygons[number].corners;
      std::rotate(corners.begin(), std::find(corners.begin(), corners.end(), first), corners.end());
      joined.insert(joined.end(), corners.begin(), corners.end() - 1);
    }
    bool fits = own != other && polygons[own].area == polygons[other].area && joined.size() <= kCorners;
    for (size_t i = 0; i < joined.size(); ++i) {
      const Point a = points[joined[i]], b = points[joined[(i + 1) % joined.size()]], c = points[joined[(i + 2) % joined.size()]];
      fits = fits && (b[0] - a[0]) * (c[1] - a[1]) <= (b[1] - a[1]) * (c[0] - a[0]);
    }
    if (fits) {
      polygons[own].corners = joined;
      polygons[other].corners.clear();
      claim(own);
    }
  }
  polygons.erase(std::remove_if(polygons.begin(), polygons.end(), [](const Polygon &p) { return p.corners.empty(); }), polygons.end());
  owners.clear();
  for (size_t number = 0; number < polygons.size(); ++number) claim(number);
  return owners;
}

bool build(const std::vector<Point> &points, std::vector<Polygon> polygons, dtNavMesh &mesh) {
  const std::map<Edge, int> owners = merge(points, polygons);
  dtNavMeshCreateParams params{};
  for (int axis : {0, 1}) {
    const auto [low, high] = std::minmax_element(points.begin(), points.end(), [&](Point a, Point b) { return a[axis] < b[axis]; });
    params.bmin[2 * axis] = (*low)[axis];
    params.bmax[2 * axis] = (*high)[axis];
    params.cs = std::max(params.cs, ((*high)[axis] - (*low)[axis]) / 65000.0f);
  }
  std::vector<unsigned short> vertices, links, flags(polygons.size(), 1);
  std::vector<unsigned char> areas;
  for (const Point &point : points) {
    for (float offset : {point[0] - params.bmin[0], 0.0f, point[1] - params.bmin[2]}) vertices.push_back(offset / params.cs + 0.5f);
  }
  for (const auto &[corners, area] : polygons) {
    links.resize(links.size() + 2 * kCorners, kNone);
    unsigned short *own = &links[links.size() - 2 * kCorners];
    for (size_t i = 0; i < corners.size(); ++i) {
      const auto neighbour = owners.find({corners[(i + 1) % corners.size()], corners[i]});
      own[i] = corners[i];
      if (neighbour != owners.end()) own[kCorners + i] = neighbour->second;
    }
    areas.push_back(area);
  }
  params.verts = vertices.data();
  params.vertCount = points.size();
  params.polys = links.data();
  params.polyFlags = flags.data();
  params.polyAreas = areas.data();
  params.polyCount = polygons.size();
  params.nvp = kCorners;
  params.ch = params.cs;
  params.bmax[1] = params.walkableHeight = params.walkableClimb = 1.0f;
  params.buildBvTree = true;
  unsigned char *data = nullptr;
  int size = 0;
  return dtCreateNavMeshData(&params, &data, &size) && dtStatusSucceed(mesh.init(data, size, DT_TILE_FREE_DATA));
}

struct Router {
  dtNavMeshQuery query;
  dtQueryFilter filter;
  dtPolyRef corridor[kLongest], entered[kLongest];
  float points[3 * kLongest];

  // Gives how many points the route has.
  int route(const std::array<float, 4> &ends, int options) {
    const float from[] = {ends[0], 0.0f, ends[1]}, to[] = {ends[2], 0.0f, ends[3]}, reach[] = {0.05f, 1.0f, 0.05f};
    dtPolyRef first = 0, last = 0;
    int polygons = 0, count = 0;
    query.findNearestPoly(from, reach, &filter, &first, nullptr);
    query.findNearestPoly(to, reach, &filter, &last, nullptr);
    query.findPath(first, last, from, to, &filter, corridor, &polygons, kLongest);
    if (polygons == 0 || corridor[polygons - 1] != last) return 0;
    query.findStraightPath(from, to, corridor, polygons, points, nullptr, entered, &count, kLongest, options);
    return count;
  }
};

}  // namespace

int main(int count, char **arguments) {
  if (count != 4) return 2;
  const auto points = read<Point>(arguments[1]);
  const auto triangles = read<std::array<float, 4>>(arguments[2]), queries = read<std::array<float, 4>>(arguments[3]);
  static Router router;
  std::vector<Polygon> polygons;
  std::vector<float> costs;
  for (const auto &[a, b, c, cost] : triangles) {
    const size_t area = std::find(costs.begin(), costs.end(), cost) - costs.begin();
    if (area == costs.size()) costs.push_back(cost);
    router.filter.setAreaCost(area, cost);
    polygons.push_back({{int(a), int(c), int(b)}, int(area)});
  }
  dtNavMesh mesh;
  if (!build(points, polygons, mesh)) return 1;
  if (dtStatusFailed(router.query.init(&mesh, std::min<size_t>(polygons.size(), 65535)))) return 1;

  while (std::getchar() != EOF) {
    const auto start = std::chrono::steady_clock::now();
    for (const auto &ends : queries) router.route(ends, 0);
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    std::printf("%.9f", time.count());
    for (const auto &ends : queries) {
      const int corners = router.route(ends, DT_STRAIGHTPATH_ALL_CROSSINGS);
      double length = corners > 0 ? 0.0 : -1.0, cost = length;
      for (int leg = 0; leg + 1 < corners; ++leg) {
        unsigned char area = 0;
        mesh.getPolyArea(router.entered[leg], &area);
        const double step = dtVdist(&router.points[3 * leg], &router.points[3 * leg + 3]);
        length += step;
        cost += step * costs[area];
      }
      std::printf(" %.4f %.4f", length, cost);
    }
    std::printf("\n");
    std::fflush(stdout);
  }
}
