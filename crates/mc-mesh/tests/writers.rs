//! Each format, read back by a reader from elsewhere.
#![cfg(all(feature = "glb", feature = "obj", feature = "ply", feature = "stl"))]

mod common;

use mc_mesh::glam::Vec3;
use mc_mesh::mc_field::Material;
use mc_mesh::{Export, Format, Mesh, MeshSettings, Normals};

fn ball(normals: Normals) -> Mesh {
    let grid = common::grid([7, 8, 9], |p| p.distance(Vec3::splat(3.3)) - 2.5);
    common::mesh(
        &grid.with_materials((0..504).map(|index| (index % 3) as u8).collect()).unwrap(),
        &MeshSettings::new().normals(normals),
    )
}

fn palette() -> [Material; 2] {
    [Material::new("red", [255, 0, 0]), Material::new("blue", [0, 0, 255])]
}

fn bytes(export: Export<'_>, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    export.write(format, &mut bytes).unwrap();
    bytes
}

#[test]
fn glb_holds_the_mesh_its_linear_colours_and_its_origin() {
    let mesh = ball(Normals::Gradient);
    let file = gltf::Gltf::from_slice(&bytes(
        Export::new(&mesh).with_palette(&palette()).origin([1e7, 0.0, -2.0]),
        Format::Glb,
    ))
    .unwrap();
    let primitive = file.meshes().next().unwrap().primitives().next().unwrap();
    let reader = primitive.reader(|_| file.blob.as_deref());
    assert_eq!(reader.read_positions().unwrap().collect::<Vec<_>>(), mesh.positions());
    assert_eq!(reader.read_normals().unwrap().collect::<Vec<_>>(), mesh.normals());
    assert_eq!(reader.read_indices().unwrap().into_u32().collect::<Vec<_>>(), mesh.indices());
    let expected = mesh
        .materials()
        .iter()
        .map(|&id| [[65535, 0, 0], [0, 0, 65535], [14146; 3]][usize::from(id)]);
    assert!(reader.read_colors(0).unwrap().into_rgb_u16().eq(expected));
    assert!(
        reader.read_tex_coords(0).unwrap().into_u8().eq(mesh.materials().iter().map(|&id| [id, 0]))
    );
    assert_eq!(file.nodes().next().unwrap().transform().decomposed().0, [1e7, 0.0, -2.0]);
    assert_eq!(
        gltf::Gltf::from_slice(&bytes(Export::new(&Mesh::new()), Format::Glb))
            .unwrap()
            .meshes()
            .len(),
        0
    );
}

#[test]
fn obj_reads_back_exactly() {
    for mesh in [ball(Normals::Gradient), ball(Normals::None)] {
        let text = bytes(Export::new(&mesh).with_palette(&palette()), Format::Obj);
        let (models, _) =
            tobj::load_obj_buf(&mut &text[..], &tobj::GPU_LOAD_OPTIONS, |_| unreachable!())
                .unwrap();
        let read = &models[0].mesh;
        assert_eq!(read.indices.len(), mesh.indices().len());
        for (&theirs, &ours) in read.indices.iter().zip(mesh.indices()) {
            let (theirs, ours) = (theirs as usize, ours as usize);
            assert_eq!(read.positions.as_chunks().0[theirs], mesh.positions()[ours]);
            assert_eq!(read.normals.as_chunks().0.get(theirs), mesh.normals().get(ours));
            assert_eq!(read.vertex_color[3 * theirs] == 1.0, mesh.materials()[ours] == 0);
        }
    }
}

#[test]
fn stl_holds_each_triangle_with_an_outward_normal() {
    let mesh = ball(Normals::None);
    let read = stl_io::read_stl(&mut std::io::Cursor::new(bytes(Export::new(&mesh), Format::Stl)))
        .unwrap();
    read.validate().unwrap();
    assert_eq!(read.faces.len(), mesh.triangles().len());
    for (face, triangle) in read.faces.iter().zip(mesh.triangles()) {
        assert_eq!(
            face.vertices.map(|index| read.vertices[index].0),
            triangle.map(|index| mesh.positions()[index as usize])
        );
        assert!(
            Vec3::from(face.normal.0).dot(Vec3::from(read.vertices[face.vertices[0]].0) - 3.3)
                > 0.0
        );
    }
}

#[test]
fn ply_is_laid_out_as_its_header_says() {
    let mesh = ball(Normals::Gradient);
    let (vertices, faces) = (mesh.positions().len(), mesh.triangles().len());
    let floats =
        ["x", "y", "z", "nx", "ny", "nz"].map(|name| format!("property float {name}\n")).concat();
    let uchars = ["red", "green", "blue", "material"]
        .map(|name| format!("property uchar {name}\n"))
        .concat();
    let header = format!(
        "ply\nformat binary_little_endian 1.0\ncomment mc-mesh\nelement vertex {vertices}\n{floats}{uchars}element face {faces}\nproperty list uchar uint vertex_indices\nend_header\n"
    );
    let file =
        bytes(Export::new(&mesh).with_palette(&palette()).origin([8.0, 0.0, 0.0]), Format::Ply);
    let (vertex_data, face_data) =
        file.strip_prefix(header.as_bytes()).unwrap().split_at(28 * vertices);
    for (index, record) in vertex_data.chunks(28).enumerate() {
        let floats: Vec<f32> =
            record[..24].as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        assert_eq!(
            floats,
            [(Vec3::from(mesh.positions()[index]) + 8.0 * Vec3::X).into(), mesh.normals()[index]]
                .concat()
        );
        assert_eq!(
            record[24..],
            [[255, 0, 0, 0], [0, 0, 255, 1], [128, 128, 128, 2]]
                [usize::from(mesh.materials()[index])]
        );
    }
    let indices =
        face_data.chunks(13).flat_map(|record| record.strip_prefix(&[3]).unwrap().as_chunks().0);
    assert_eq!(indices.map(|&bytes| u32::from_le_bytes(bytes)).collect::<Vec<_>>(), mesh.indices());
}

#[test]
fn a_failed_save_leaves_the_old_file_and_nothing_else() {
    let (folder, mesh) = (tempfile::tempdir().unwrap(), ball(Normals::None));
    let path = folder.path().join("BALL.STL");
    Export::new(&mesh).save(&path).unwrap();
    assert!(
        Export::new(&mesh)
            .origin([f64::NAN; 3])
            .save(&path)
            .unwrap_err()
            .to_string()
            .contains("not finite")
    );
    assert!(
        Export::new(&mesh)
            .save(folder.path().join("a.fbx"))
            .unwrap_err()
            .to_string()
            .contains(".glb .obj .ply .stl")
    );
    assert!(
        Export::new(&mesh)
            .save(folder.path().join("missing/a.glb"))
            .unwrap_err()
            .to_string()
            .contains("missing")
    );
    assert_eq!(std::fs::read(&path).unwrap(), bytes(Export::new(&mesh), Format::Stl));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_ply_file_far_from_the_origin_has_exact_doubles() {
    let corners = vec![[0.0, 0.0, 0.0], [0.0, 0.125, 0.3], [10.1, 0.0, 0.0]];
    let mesh = Mesh::from_parts(mc_mesh::MeshParts::new(corners.clone(), vec![0, 1, 2])).unwrap();
    let origin = [500_000.25, 0.0, -5_400_000.0];
    let file = bytes(Export::new(&mesh).origin(origin), Format::Ply);
    let (header, body) = file.split_at(file.len() - 3 * 24 - 13);
    assert!(
        header.ends_with(b"end_header\n")
            && String::from_utf8_lossy(header).contains("property double z")
    );
    for (at, (bytes, local)) in body.as_chunks().0.iter().zip(corners.as_flattened()).enumerate() {
        assert_eq!(f64::from_le_bytes(*bytes), f64::from(*local) + origin[at % 3]);
    }
}
