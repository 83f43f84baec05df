// DetourCrowd on Recast's navmesh, with agents that go to and fro.
//
// Arguments: the numbers of triangles and agents, the agents' radius and speed, the steps in a second and the
// steps in a run. Standard input has nine floats for each triangle and six for each agent's two ends, and then a
// byte for each answer that is wanted. The first answer is the navmesh: six corners for each polygon, of which
// the last may repeat. Each after it is a run: its seconds, its arrivals, and the metres that were walked.

#include <DetourCommon.h>
#include <DetourCrowd.h>
#include <DetourNavMeshBuilder.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <numeric>

namespace {

constexpr float kAcross = 0.125f, kUpwards = 0.1f;

using Trip = std::array<std::array<float, 3>, 2>;

bool load(const Built &built, float radius, dtNavMesh &mesh) {
  const rcPolyMesh &polygons = *built.polygons;
  const std::vector<unsigned short> flags(polygons.npolys, 1);
  dtNavMeshCreateParams params{};
  params.verts = polygons.verts;
  params.vertCount = polygons.nverts;
  params.polys = polygons.polys;
  params.polyFlags = flags.data();
  params.polyAreas = polygons.areas;
  params.polyCount = polygons.npolys;
  params.nvp = polygons.nvp;
  params.detailMeshes = built.detail->meshes;
  params.detailVerts = built.detail->verts;
  params.detailVertsCount = built.detail->nverts;
  params.detailTris = built.detail->tris;
  params.detailTriCount = built.detail->ntris;
  dtVcopy(params.bmin, polygons.bmin);
  dtVcopy(params.bmax, polygons.bmax);
  params.cs = kAcross;
  params.ch = kUpwards;
  params.walkableRadius = radius;
  params.walkableHeight = kHeight;
  params.walkableClimb = kStep;
  params.buildBvTree = true;
  unsigned char *data = nullptr;
  int size = 0;
  return dtCreateNavMeshData(&params, &data, &size) && dtStatusSucceed(mesh.init(data, size, DT_TILE_FREE_DATA));
}

void print_polygons(const dtNavMesh &mesh) {
  const dtMeshTile &tile = *mesh.getTile(0);
  for (int number = 0; number < tile.header->polyCount; ++number) {
    const dtPoly &polygon = tile.polys[number];
    for (int corner = 0; corner < DT_VERTS_PER_POLYGON; ++corner) {
      const float *at = &tile.verts[3 * polygon.verts[std::min(corner, polygon.vertCount - 1)]];
      std::printf("%f %f %f ", at[0], at[1], at[2]);
    }
  }
  std::printf("\n");
}

// What its demo starts with, but for the avoidance, which is what the demo calls medium.
dtCrowdAgentParams configure(dtCrowd &crowd, float radius, float speed) {
  dtObstacleAvoidanceParams avoidance = *crowd.getObstacleAvoidanceParams(0);
  avoidance.velBias = 0.5f;
  avoidance.adaptiveDivs = 5;
  avoidance.adaptiveRings = avoidance.adaptiveDepth = 2;
  crowd.setObstacleAvoidanceParams(0, &avoidance);
  dtCrowdAgentParams params{};
  params.radius = radius;
  params.height = kHeight;
  params.maxSpeed = speed;
  params.maxAcceleration = 8.0f;
  params.collisionQueryRange = 12.0f * radius;
  params.pathOptimizationRange = 30.0f * radius;
  params.updateFlags = DT_CROWD_ANTICIPATE_TURNS | DT_CROWD_OBSTACLE_AVOIDANCE | DT_CROWD_OPTIMIZE_VIS | DT_CROWD_OPTIMIZE_TOPO;
  return params;
}

void send(dtCrowd &crowd, int agent, Trip &trip) {
  const float reach[] = {1.0f, 1.0f, 1.0f};
  const auto goal = trip[1];
  dtPolyRef polygon = 0;
  crowd.getNavMeshQuery()->findNearestPoly(goal.data(), reach, crowd.getFilter(0), &polygon, trip[1].data());
  crowd.requestMoveTarget(agent, polygon, trip[1].data());
}

}  // namespace

int main(int count, char **arguments) {
  if (count != 7) return 2;
  const auto number = [&](int place) { return std::strtof(arguments[place], nullptr); };
  const float radius = number(3), speed = number(4), rate = number(5), steps = number(6);
  const auto points = read<float>(9 * size_t(number(1)));
  auto trips = read<Trip>(number(2));
  std::vector<int> indices(points.size() / 3);
  std::iota(indices.begin(), indices.end(), 0);
  Built built;
  dtNavMesh mesh;
  dtCrowd crowd;
  const int agents = trips.size();
  if (!build(points, indices, kAcross, kUpwards, radius, built) || !load(built, radius, mesh)) return 1;
  if (!crowd.init(agents, radius, &mesh)) return 1;
  const dtCrowdAgentParams params = configure(crowd, radius, speed);
  for (Trip &trip : trips) send(crowd, crowd.addAgent(trip[0].data(), &params), trip);

  if (std::getchar() != EOF) print_polygons(mesh);
  while (std::fflush(stdout), std::getchar() != EOF) {
    std::chrono::duration<double> time{};
    double distance = 0.0;
    int arrivals = 0;
    std::vector<std::array<float, 3>> before(agents);
    for (int step = 0; step < steps; ++step) {
      for (int agent = 0; agent < agents; ++agent) dtVcopy(before[agent].data(), crowd.getAgent(agent)->npos);
      const auto start = std::chrono::steady_clock::now();
      crowd.update(1.0f / rate, nullptr);
      time += std::chrono::steady_clock::now() - start;
      for (int agent = 0; agent < agents; ++agent) {
        const float *at = crowd.getAgent(agent)->npos, *goal = trips[agent][1].data();
        distance += dtVdist2D(at, before[agent].data());
        if (dtVdist2D(at, goal) < 2.0f * radius && std::fabs(at[1] - goal[1]) < kHeight) {
          std::swap(trips[agent][0], trips[agent][1]);
          send(crowd, agent, trips[agent]);
          ++arrivals;
        }
      }
    }
    std::printf("%.9f %d %.3f\n", time.count(), arrivals, distance);
  }
}
