//! Grouping textures by their names, and mistakes in rules.

use mc_texnav::{Boundary, Group, NavMesh, NavMeshSettings, Rules, Texture};

#[test]
fn names_are_matched_by_words() {
    for (name, group) in [
        ("Road_Asphalt02_diffuse.PNG", Some("road")),
        ("textures\\DirtRoad2.dds", Some("road")),
        ("RIVERWater", Some("water")),
        ("side_walk.png", Some("sidewalk")),
        ("temperate_cliffs_b", Some("cliff")),
        ("broadleaf", None),
        ("office_chair", None),
        ("sandwich", None),
        ("", None),
    ] {
        let class = Rules::built_in().classify(name).unwrap();
        assert_eq!(
            (class.matches.first().map(String::as_str), &class.group[..]),
            (group, group.unwrap_or("ground")),
            "{name}"
        );
    }
}

#[test]
fn exact_names_win_and_doubts_are_reported() {
    let rules = Rules::new()
        .add_group(Group::new("road").keywords(["road"]))
        .add_group(Group::new("mud").keywords(["mud"]).textures(["road_0042.png"]))
        .default_group("mud");
    assert_eq!(rules.classify("ROAD_0042.PNG").unwrap().matches, ["mud"]);
    assert_eq!(rules.classify("mud_road").unwrap().matches, ["road", "mud"]);
    assert_eq!(
        rules.classify(Texture::with_image("Material.001", "road.png")).unwrap().group,
        "road"
    );
}

#[test]
fn an_accent_matches_whether_it_is_part_of_its_letter_or_follows_it() {
    let rules = Rules::new()
        .add_group(Group::new("road").keywords(["b\u{e9}ton"]))
        .add_group(Group::new("lawn").textures(["pre\u{301}.png"]))
        .default_group("lawn");
    assert_eq!(rules.classify("Be\u{301}ton_02.png").unwrap().matches, ["road"]);
    assert_eq!(rules.classify("pr\u{e9}.png").unwrap().matches, ["lawn"]);
}

#[test]
fn mistakes_are_named() {
    for (rules, word) in [
        (Rules::built_in().add_group(Group::new("road")), "road"),
        (Rules::built_in().default_group("lawn"), "lawn"),
        (Rules::built_in().add_group(Group::new("tar").cost(-1.0)), "tar"),
        (Rules::built_in().add_boundary(Boundary::between("road", "kerb")), "kerb"),
        (Rules::built_in().add_boundary(Boundary::between("road", "mud").method("skate")), "skate"),
        (Rules::built_in().implies("hover", ["swim"]), "swim"),
    ] {
        let message = NavMesh::new(rules, NavMeshSettings::new()).unwrap_err().to_string();
        assert!(message.contains(word), "{message}");
    }
}

#[test]
#[cfg(feature = "toml")]
fn toml_gives_the_same_rules_as_code_and_its_errors_name_the_line() {
    let text = "default = 'a'\n[[group]]\nname = 'a'\nmethods = ['walk']\ncost = 2\n[implies]\nfly = ['walk']\n";
    assert_eq!(
        Rules::parse("a.toml", text.as_bytes()).unwrap(),
        Rules::new()
            .default_group("a")
            .add_group(Group::new("a").methods(["walk"]).cost(2.0))
            .implies("fly", ["walk"])
    );
    let message =
        Rules::parse("a.toml", text.replace("cost", "cots").as_bytes()).unwrap_err().to_string();
    assert!(message.contains("line 5") && message.contains("cots"), "{message}");
}

#[cfg(feature = "toml")]
#[test]
fn latin_1_lines_among_utf_8_ones_are_read_and_other_code_pages_are_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let open = |name: &[u8]| {
        let start = "default = \"pré\"\n[[group]]\nmethods = [\"walk\"]\nname = \"".as_bytes();
        std::fs::write(&file, [start, name, b"\"\n"].concat()).unwrap();
        Rules::open(&file).map_err(|error| error.to_string())
    };
    assert_eq!(open(b"pr\xe9").unwrap(), open("pré".as_bytes()).unwrap());
    let mixed = Rules::parse("a.toml", b"[[group]]\nmethods = []\nname = '\xe9t\xc3\xa9'").unwrap();
    assert_eq!(mixed.groups()[0].name(), "été");
    assert!(
        open(b"\xf2\xf0\xe0\xe2\xe0").unwrap_err().contains("line 4 is neither UTF-8 nor Latin-1")
    );
}

#[cfg(feature = "toml")]
#[test]
fn backslashes_in_a_texture_s_name_match_or_are_explained() {
    let parse = |name: &str| {
        Rules::parse(
            "a.toml",
            format!("[[group]]\nname = 'a'\nmethods = []\ntextures = [{name}]").as_bytes(),
        )
    };
    for name in [r#""maps\tiles\red.png""#, r"'maps\tiles\Red.png'", r#""maps/tiles/red.png""#] {
        assert_eq!(parse(name).unwrap().classify(r"maps\tiles\red.png").unwrap().group, "a");
    }
    let message = parse(r#""maps\grass.png""#).unwrap_err().to_string();
    assert!(message.contains("line 4") && message.contains("single quotes"), "{message}");
}
