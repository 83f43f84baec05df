//! Texture-aware navmeshes: one mesh that serves cars, walkers, boats and flyers, because each of
//! its regions lies on one kind of ground.
//!
//! ```
//! use mc_texnav::{Level, NavMesh, NavMeshSettings, Rules};
//!
//! let mut level = Level::new();
//! level.add_polygon(&[[0.0, 0.0, 0.0], [0.0, 0.0, 20.0], [6.0, 0.0, 20.0], [6.0, 0.0, 0.0]], "Road_Asphalt.png")?;
//! level.add_polygon(&[[6.0, 0.0, 0.0], [6.0, 0.0, 20.0], [20.0, 0.0, 20.0], [20.0, 0.0, 0.0]], "mud_02.png")?;
//! let mesh = NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new())?;
//!
//! let (on_the_road, in_the_mud) = ([3.0, 0.0, 3.0], [15.0, 0.0, 8.0]);
//! assert_eq!(mesh.find_path(&mesh.filter(["walk"])?, on_the_road, in_the_mud)?.length(), 13.0);
//! assert!(!mesh.find_path(&mesh.filter(["drive"])?, on_the_road, in_the_mud)?.is_found());
//! # Ok::<(), mc_texnav::Error>(())
//! ```
//!
//! It implements D. H. Hale and G. M. Youngblood, "Generating Texture-Aware Spatial Decompositions"
//! (2012), with exact polygons and no voxels. A [`LiveNavMesh`] follows a voxel world as it is dug.
//!
//! # Guarantees
//!
//! - Every region is convex in plan and lies on one group. A level's borders are exact to 3 mm.
//! - Regions keep the agent's radius from walls and drops, and from nothing else.
//! - Where surfaces overlap the top one counts; within 1 mm, the one added last.
//! - No path crosses ground that its methods forbid, and path heights follow the surface.
//! - A goal that cannot be reached is answered without a search, and every search has a budget.
//!
//! Y is up, lengths are in metres, and floors are counter-clockwise seen from above.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `obj`, `gltf` | `Level::open`, for OBJ and MTL, and for glTF and GLB |
//! | `toml` | `Rules::open` and `Rules::from_toml` |
//! | `navmesh`, `json` | `NavMesh::save` and `NavMesh::open`, in that format |
//! | `serde` | `Serialize` and `Deserialize` for [`Rules`] and [`NavMeshSettings`] |

mod build;
mod error;
#[cfg(any(feature = "navmesh", feature = "json"))]
mod file;
mod filter;
mod geometry;
mod history;
mod level;
mod links;
mod live;
mod mesh;
mod off_mesh;
mod parts;
mod query;
mod region;
mod rules;
mod settings;
mod surface;
mod terrain;
#[cfg(any(feature = "obj", feature = "toml", feature = "gltf", feature = "json"))]
mod text;

pub use glam;
pub use mc_chunks;
pub use mc_nav::{AgentState, Status};

pub use build::{Tile, TileBuilder, TileKey};
pub use error::Error;
pub use filter::Filter;
pub use level::{Level, Texture};
pub use live::{Agent, LiveNavMesh, Obstacle, PropId};
pub use mesh::NavMesh;
pub use off_mesh::{OffMeshId, OffMeshLink};
pub use query::{Action, Location, Path, RayHit, Search, SearchSettings};
pub use region::{Link, Region, RegionId};
pub use rules::{Boundary, Classification, Group, Rules};
pub use settings::{Decomposer, NavMeshSettings};
