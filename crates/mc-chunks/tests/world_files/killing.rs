//! A writer that is killed.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use mc_chunks::mc_field::Grid;
use mc_chunks::{Edit, SampleBox};

use crate::*;

fn row() -> SampleBox {
    SampleBox::new([0; 3], [255, 7, 15])
}

fn grid_of(count: u16) -> Grid {
    let noise = (0..256 * 8 * 16)
        .map(|index: u32| (index.wrapping_mul(2_654_435_761) >> (count % 24)) as u8);
    Grid::from_fn(row().dims(), |_| -f32::from(count))
        .unwrap()
        .with_materials(noise.collect())
        .unwrap()
}

/// The name and the bytes of the one blob that save number `count` has. The first few have none.
fn blob_of(count: u16) -> Option<(String, Vec<u8>)> {
    (count > 3).then(|| {
        (
            format!("slot {}", count % 3),
            count.to_le_bytes().repeat(usize::from(count % 7) * 3000 + 1),
        )
    })
}

/// Save number `count` fills a row of chunks with the value `-count`.
pub(crate) fn advance(world: &mut World, count: u16) {
    world.apply(Edit::paste(row().min(), &grid_of(count)).unwrap()).unwrap();
    blob_of(count - 1).inspect(|(name, _)| assert!(world.remove_blob(name)));
    blob_of(count).inspect(|(name, bytes)| world.set_blob(name, bytes).unwrap());
}

/// The number of the save that every chunk and blob of `world` is from.
pub(crate) fn checked_count(world: &World) -> u16 {
    let count = -world.sample([0; 3]).unwrap().0 as u16;
    assert!(world.copy(row()).unwrap() == grid_of(count));
    let blobs = world
        .blob_names()
        .map(|name| (name.to_owned(), world.blob(name).unwrap().unwrap().to_vec()));
    assert!(blobs.eq(blob_of(count)));
    count
}

#[test]
fn killing_a_writer_at_any_moment_leaves_one_whole_save_of_chunks_and_blobs() {
    // The test runs itself again as the writer.
    if let Some(path) = std::env::var_os("MC_CHUNKS_WRITER") {
        let mut world = World::open(&path).unwrap();
        for count in checked_count(&world) + 1..2000 {
            if count % 4 == 0 {
                // A copy has no file of its own, so it replaces this one.
                world = World::open_copy(&path, None).unwrap();
            }
            advance(&mut world, count);
            if count % 2 == 0 { world.save_as(&path) } else { world.save() }.unwrap();
            eprintln!("{count}");
        }
        return;
    }
    let (_folder, path) = saved();
    for round in 0..60_u64 {
        if round % 10 == 0 {
            let mut world = common::plain();
            advance(&mut world, 1);
            world.save_as(&path).unwrap();
        }
        let mut writer = Command::new(std::env::current_exe().unwrap())
            .args(["killing_a_writer", "--nocapture"])
            .env("MC_CHUNKS_WRITER", &path)
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(writer.stderr.take().unwrap())
            .lines()
            .map(|line| line.unwrap().parse::<u16>());
        let first = lines.next().unwrap().unwrap();
        std::thread::sleep(std::time::Duration::from_micros(round * 7919 % 30_000));
        writer.kill().unwrap();
        writer.wait().unwrap();
        let acknowledged = lines.flatten().fold(first, u16::max);
        let (world, mut model) = (World::open(&path).unwrap(), common::plain());
        let count = checked_count(&world);
        assert!(count >= acknowledged);
        model.apply(Edit::paste(row().min(), &grid_of(count)).unwrap()).unwrap();
        assert_eq!(
            common::hashes(&world, world.edited_chunks()),
            common::hashes(&model, model.edited_chunks())
        );
    }
}
