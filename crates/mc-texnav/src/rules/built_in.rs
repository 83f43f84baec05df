//! The rules that apply when a project has none of its own.

use super::{Group, Rules};

/// Each group's name, methods, cost, colour and keywords. Earlier ones win, so what is made or
/// dangerous comes before what it is made of: `road_muddy` is a road, and `cliff_snow` a cliff.
const GROUPS: [(&str, &str, f64, [u8; 3], &str); 12] = [
    ("crosswalk", "walk cycle drive", 1.0, [236, 232, 214], "crosswalk zebra pedestriancrossing"),
    (
        "sidewalk",
        "walk cycle",
        1.0,
        [196, 190, 180],
        "sidewalk pavement paving paver footpath footway walkway path kerb curb plaza citytile",
    ),
    (
        "road",
        "walk cycle drive",
        1.0,
        [88, 90, 98],
        "road roadway street asphalt tarmac highway motorway freeway lane runway driveway parking bridge",
    ),
    ("hazard", "fly", 1.0, [226, 88, 44], "lava magma acid slime"),
    ("water", "boat", 1.0, [78, 144, 206], "water river lake pond ocean sea stream canal"),
    ("cliff", "fly", 1.0, [232, 228, 224], "cliff cliffside mountainside crag"),
    ("mud", "walk track", 2.5, [122, 92, 64], "mud muddy swamp marsh bog farmland"),
    ("snow", "walk track", 1.5, [222, 236, 246], "snow snowy ice icy glacier glacial permafrost"),
    ("sand", "walk track", 1.5, [222, 200, 142], "sand sandy beach dune"),
    (
        "grass",
        "walk cycle track",
        1.0,
        [116, 164, 84],
        "grass grassy lawn meadow turf moss junglegrass",
    ),
    (
        "dirt",
        "walk cycle drive",
        1.0,
        [164, 132, 96],
        "dirt soil earth gravel clay litter forestfloor",
    ),
    (
        "ground",
        "walk cycle drive",
        1.0,
        [168, 164, 158],
        "ground floor terrain concrete cement stone rock rocky cobble cobblestone sandstone brick tile marble granite wood plank \
         metal steel carpet stair ramp",
    ),
];

impl Rules {
    /// Twelve common kinds of ground, for the methods `walk`, `cycle`, `drive`, `track`, `boat` and
    /// `fly`. A texture that they do not know is `ground`, which all but boats may cross.
    pub fn built_in() -> Self {
        let groups = GROUPS.map(|(name, methods, cost, _, keywords)| {
            Group::new(name)
                .methods(methods.split(' '))
                .cost(cost)
                .keywords(keywords.split_whitespace())
        });
        groups
            .into_iter()
            .fold(Self::new(), Self::add_group)
            .implies("track", ["drive"])
            .implies("fly", ["walk", "boat"])
            .default_group("ground")
    }
}

pub(super) fn color_of(name: &str) -> Option<[u8; 3]> {
    GROUPS.iter().find(|group| group.0 == name).map(|group| group.3)
}
