//! The program, with no window.

use std::process::Command;

/// The exit code and standard error of a run with no display.
fn run(folder: &tempfile::TempDir, arguments: &[&str], backend: Option<&str>) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mc-viewer"));
    command.current_dir(folder).args(arguments).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    let output = command.envs(backend.map(|backend| ("WGPU_BACKEND", backend))).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn what_is_missing_or_wrong_is_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("broken.db"), "not a world").unwrap();
    let mut cases = vec![
        (&["--screenshot", "a.png"][..], Some("webgpu"), "mesa-vulkan-drivers"),
        (&["broken.db"], None, "broken.db"),
        (&["absent.OBJ"], None, "absent.OBJ"),
        (&["--screenshot", "a.jpg"], None, ".png"),
    ];
    cases.extend(cfg!(target_os = "linux").then_some((&[][..], None, "xvfb")));
    for (arguments, backend, cause) in cases {
        let (code, said) = run(&folder, arguments, backend);
        assert!(code == 1 && said.contains(cause), "{arguments:?}: {said}");
    }
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
}

mod on_an_adapter {
    #[test]
    fn a_level_is_drawn_with_its_routes() {
        let folder = tempfile::tempdir().unwrap();
        let level = concat!(env!("CARGO_MANIFEST_DIR"), "/../mc-texnav/examples/rts.obj");
        let (code, said) = super::run(&folder, &[level, "--screenshot", "a.png"], None);
        assert!(code == 0 && !said.contains("warning"), "{said}");
        let file = std::io::Cursor::new(std::fs::read(folder.path().join("a.png")).unwrap());
        let mut pixels = vec![0; 1280 * 720 * 3];
        png::Decoder::new(file).read_info().unwrap().next_frame(&mut pixels).unwrap();
        let count =
            |wanted: fn(&[u8]) -> bool| pixels.chunks(3).filter(|pixel| wanted(pixel)).count();
        assert!(
            count(|pixel| pixel[1] > pixel[0] && pixel[1] > pixel[2]) > 50_000,
            "there is little grass"
        );
        assert!(count(|pixel| pixel[0] > 220 && pixel[1] < 130) > 300, "there is no route");
    }
}
