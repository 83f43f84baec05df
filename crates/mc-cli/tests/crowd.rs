//! `marchland crowd`.

mod desk;

use desk::Desk;
use glam::DVec3;
use serde_json::{Value, json};

/// Two rooms with a tunnel 0.9 m wide between them, and a pond beside the first.
const ROOMS: &[u8] = b"v 0 0 0\nv 0 0 8\nv 8 0 8\nv 8 0 0\nf -4 -3 -2 -1\n\
    v 8 0 3.5\nv 8 0 4.4\nv 12 0 4.4\nv 12 0 3.5\nf -4 -3 -2 -1\n\
    v 12 0 0\nv 12 0 8\nv 20 0 8\nv 20 0 0\nf -4 -3 -2 -1\n\
    usemtl water\nv -8 0 0\nv -8 0 8\nv 0 0 8\nv 0 0 0\nf -4 -3 -2 -1\n";
const HEADER: &str = "from_x,from_y,from_z,to_x,to_y,to_z";

fn desk_with(agents: &str) -> Desk {
    let desk = Desk::new();
    desk.write("a.obj", ROOMS);
    desk.run("navmesh a.obj -o a.navmesh --radius 0.25");
    desk.write("agents.csv", agents.as_bytes());
    desk
}

fn walk(desk: &Desk, options: &str) -> Value {
    desk.run(&format!("crowd a.navmesh --agents agents.csv {options}")).parse().unwrap()
}

/// Each agent's times and places.
fn tracks(desk: &Desk, count: usize) -> Vec<Vec<(f64, DVec3)>> {
    let (text, mut tracks) =
        (String::from_utf8(desk.read("t.csv")).unwrap(), vec![Vec::new(); count]);
    assert_eq!(text.lines().next(), Some("time,agent,x,y,z"));
    for line in text.lines().skip(1) {
        let numbers: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        tracks[numbers[1] as usize].push((numbers[0], DVec3::from_slice(&numbers[2..])));
    }
    tracks
}

#[test]
fn each_agent_has_a_row_at_each_step_until_it_is_within_its_radius_of_its_goal() {
    let desk = desk_with(&format!(
        "{HEADER},Speed,methods\n2,0,4,18,0,4,,\n18,0,4,2,0,4,2.5,walk\n-6,0,2,-2,0,2,1,\"boat,walk\"\n"
    ));
    let summary = walk(&desk, "-o t.csv --rate 20 --speed 2");
    let tracks = tracks(&desk, 3);
    for (track, (goal, speed)) in tracks.iter().zip([
        ([18.0, 0.0, 4.0], 2.0),
        ([2.0, 0.0, 4.0], 2.5),
        ([-2.0, 0.0, 2.0], 1.0),
    ]) {
        assert!(
            track
                .iter()
                .enumerate()
                .all(|(step, (time, _))| (time - step as f64 / 20.0).abs() < 1e-6)
        );
        assert_eq!(
            track.iter().position(|(_, at)| at.distance(goal.into()) <= 0.25),
            Some(track.len() - 1)
        );
        let top =
            track.windows(2).map(|pair| pair[0].1.distance(pair[1].1) * 20.0).fold(0.0, f64::max);
        assert!((0.99 * speed..1.25 * speed).contains(&top), "{top}");
    }
    let end = tracks.iter().map(|track| track[track.len() - 1].0).fold(0.0, f64::max);
    assert_eq!(summary, json!({"agents": 3, "arrived": 3, "seconds": end}));
}

#[test]
fn those_that_stay_settle_around_their_goal_and_are_drawn() {
    let rows: String =
        (0..12).map(|number| format!("{},0,{},16,0,4\n", 2 + number / 6, 1 + number % 6)).collect();
    let desk = desk_with(&format!("{HEADER}\n{rows}"));
    assert_eq!(
        walk(&desk, "-o t.csv --stay --seconds 40"),
        json!({"agents": 12, "arrived": 12, "seconds": 40.0})
    );
    assert!(
        tracks(&desk, 12).iter().all(|track| track.len() == 1201 && track[1100].1 == track[1200].1)
    );
    assert_eq!(walk(&desk, "-o t.csv --seconds 2")["arrived"], 0);

    assert_eq!(walk(&desk, "-o t.PNG")["arrived"], 12);
    assert!(desk.read("t.PNG").starts_with(b"\x89PNG"));
    let seconds = walk(&desk, "-o t.gif")["seconds"].as_f64().unwrap();
    let (bytes, mut frames) = (desk.read("t.gif"), 0.0);
    let mut decoder = gif::Decoder::new(&bytes[..]).unwrap();
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        assert!(frame.buffer.iter().any(|&pixel| Some(pixel) != frame.transparent));
        frames += 1.0;
    }
    assert!((frames - 10.0 * seconds).abs() < 2.0);
}

#[test]
fn one_that_cannot_start_or_arrive_is_named_and_the_others_go_on() {
    let desk = desk_with(&format!("{HEADER}\n2,0,40,6,0,4\n2,0,4,6,0,4\n2,0,6,-4,0,4\n"));
    let text = desk.warnings("crowd a.navmesh --agents agents.csv -o t.csv");
    assert!(
        text.contains("agent 0, on line 2")
            && text.contains("off the navmesh")
            && text.contains("agent 2 has no route"),
        "{text}"
    );
    let summary = walk(&desk, "-o t.csv");
    assert!(
        summary["agents"] == 3
            && summary["arrived"] == 1
            && summary["seconds"].as_f64().unwrap() < 9.0
    );
    assert!(tracks(&desk, 3).iter().map(Vec::is_empty).eq([true, false, false]));
}

#[test]
fn bad_input_is_refused_by_name_and_leaves_no_file() {
    for (extra, options, cause) in [
        ("speed\n2,0,4,6,0,4,NaN", "", "line 2: speed"),
        ("speed\n2,0,4,6,0,4,-1", "", "speed"),
        ("methods\n2,0,4,6,0,4,crawl", "", "crawl"),
        ("size\n2,0,4,6,0,4,giant", "", "giant"),
        ("note\n2,0,4,6,0,4,", " --rate -30", "above 0"),
        ("note\n2,0,4,6,0,4,", " --rate 1e9", "--rate"),
        ("note\n2,0,4,6,0,4,", " --seconds 1e12", "steps"),
    ] {
        let desk = desk_with(&format!("{HEADER},{extra}\n"));
        let (code, text) =
            desk.try_run(&format!("crowd a.navmesh --agents agents.csv -o t.csv{options}"));
        assert!(code != 0 && text.contains(cause) && !desk.path("t.csv").exists(), "{text}");
    }
    let desk = desk_with(HEADER);
    assert!(
        desk.try_run("crowd a.navmesh --agents agents.csv -o agents.csv")
            .1
            .contains("the file of agents")
    );
    assert_eq!(walk(&desk, "-o t.gif"), json!({"agents": 0, "arrived": 0, "seconds": 0.0}));
}
