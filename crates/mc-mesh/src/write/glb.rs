//! Binary glTF 2.0.

use std::io::{self, Write};

use glam::Vec3;

use super::{Export, write_floats};

const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub(super) fn write(export: &Export<'_>, out: &mut impl Write) -> io::Result<()> {
    let mesh = export.mesh;
    let (mut json, data_len) = describe(export);
    json.push_str(&" ".repeat(json.len().next_multiple_of(4) - json.len()));
    let total = 20 + json.len() as u64 + if data_len > 0 { 8 + data_len } else { 0 };
    let total = u32::try_from(total).map_err(|_| {
        io::Error::new(
            io::ErrorKind::FileTooLarge,
            format!("the mesh takes {total} bytes and GLB holds 4 GiB; use PLY"),
        )
    })?;

    out.write_all(
        &[
            *b"glTF",
            2_u32.to_le_bytes(),
            total.to_le_bytes(),
            (json.len() as u32).to_le_bytes(),
            *b"JSON",
        ]
        .concat(),
    )?;
    out.write_all(json.as_bytes())?;
    if data_len == 0 {
        return Ok(());
    }
    out.write_all(&[(data_len as u32).to_le_bytes(), *b"BIN\0"].concat())?;
    write_floats(mesh.positions().as_flattened(), out)?;
    write_floats(mesh.normals().as_flattened(), out)?;
    if let Some(colors) = export.colors() {
        let colors =
            colors.map(|[r, g, b]| [r, g, b, 255].map(|channel| linear(channel).to_le_bytes()));
        mesh.materials()
            .iter()
            .try_for_each(|&id| out.write_all(colors[usize::from(id)].as_flattened()))?;
    }
    // glTF aligns each element of a vertex attribute to four bytes.
    mesh.materials().iter().try_for_each(|&id| out.write_all(&[id, 0, 0, 0]))?;
    mesh.indices().iter().try_for_each(|index| out.write_all(&index.to_le_bytes()))
}

/// glTF's vertex colours are linear, which needs more than eight bits in the shadows.
fn linear(srgb: u8) -> u16 {
    let value = f64::from(srgb) / 255.0;
    let linear = if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    (linear * 65535.0).round() as u16
}

/// The JSON chunk, and the length of the binary chunk that it describes.
fn describe(export: &Export<'_>) -> (String, u64) {
    const START: &str = r#""asset":{"version":"2.0","generator":"mc-mesh"},"scene":0"#;
    let mesh = export.mesh;
    if mesh.is_empty() {
        // glTF has no empty buffers.
        return (format!(r#"{{{START},"scenes":[{{"nodes":[0]}}],"nodes":[{{}}]}}"#), 0);
    }
    let points = || mesh.positions().iter().map(|&position| Vec3::from(position));
    let [min, max] = [points().fold(Vec3::MAX, Vec3::min), points().fold(Vec3::MIN, Vec3::max)]
        .map(|corner| corner.as_dvec3().to_array());
    let extent = format!(r#","min":{min:?},"max":{max:?}"#);
    let attributes = [
        ("POSITION", true, 12, FLOAT, "VEC3", extent.as_str()),
        ("NORMAL", !mesh.normals().is_empty(), 12, FLOAT, "VEC3", ""),
        ("COLOR_0", export.colors().is_some(), 8, UNSIGNED_SHORT, "VEC4", r#","normalized":true"#),
        // Not a custom attribute: most engines drop those, and some loaders refuse them.
        (
            "TEXCOORD_0",
            !mesh.materials().is_empty(),
            4,
            UNSIGNED_BYTE,
            "VEC2",
            r#","normalized":true"#,
        ),
    ];

    let mut arrays = Arrays::default();
    let mut names = Vec::new();
    for (name, _, stride, component, kind, extra) in
        attributes.into_iter().filter(|attribute| attribute.1)
    {
        let view = format!(r#""byteStride":{stride},"target":{ARRAY_BUFFER}"#);
        let accessor = format!(r#""componentType":{component},"type":"{kind}"{extra}"#);
        names.push(format!(
            r#""{name}":{}"#,
            arrays.add(mesh.positions().len(), stride, &view, &accessor)
        ));
    }
    let accessor = format!(r#""componentType":{UNSIGNED_INT},"type":"SCALAR""#);
    let indices = arrays.add(
        mesh.indices().len(),
        4,
        &format!(r#""target":{ELEMENT_ARRAY_BUFFER}"#),
        &accessor,
    );

    let sections = [
        START.to_owned(),
        format!(
            r#""scenes":[{{"nodes":[0]}}],"nodes":[{{"mesh":0,"translation":{:?}}}]"#,
            export.origin.to_array()
        ),
        format!(
            r#""meshes":[{{"primitives":[{{"attributes":{{{}}},"indices":{indices},"material":0}}]}}]"#,
            names.join(",")
        ),
        r#""materials":[{"pbrMetallicRoughness":{"metallicFactor":0,"roughnessFactor":0.9}}]"#
            .to_owned(),
        format!(
            r#""accessors":[{}],"bufferViews":[{}]"#,
            arrays.accessors.join(","),
            arrays.views.join(",")
        ),
        format!(r#""buffers":[{{"byteLength":{}}}]"#, arrays.len),
    ];
    (format!("{{{}}}", sections.join(",")), arrays.len)
}

/// The arrays of the binary chunk, each with a buffer view and an accessor of the same number.
#[derive(Default)]
struct Arrays {
    views: Vec<String>,
    accessors: Vec<String>,
    len: u64,
}

impl Arrays {
    fn add(&mut self, count: usize, stride: u64, view: &str, accessor: &str) -> usize {
        let (number, bytes) = (self.views.len(), count as u64 * stride);
        self.views.push(format!(
            r#"{{"buffer":0,"byteOffset":{},"byteLength":{bytes},{view}}}"#,
            self.len
        ));
        self.accessors.push(format!(r#"{{"bufferView":{number},"count":{count},{accessor}}}"#));
        self.len += bytes;
        number
    }
}
