//! Meshes that stay on the GPU.

use super::*;

fn download(device: &wgpu::Device, slice: wgpu::BufferSlice<'_>) -> Vec<u32> {
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    let copy = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: slice.size(),
        usage,
        mapped_at_creation: false,
    });
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_buffer_to_buffer(slice.buffer(), slice.offset(), &copy, 0, copy.size());
    device.queue().submit([encoder.finish()]);
    let (sender, mapped) = std::sync::mpsc::channel();
    copy.map_async(wgpu::MapMode::Read, .., move |result| sender.send(result).unwrap());
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    mapped.recv().unwrap().unwrap();
    bytemuck::cast_slice(&copy.get_mapped_range(..).unwrap()).to_vec()
}

/// The vertices that one grid's draws would fetch.
pub(super) fn drawn(device: &wgpu::Device, batch: &ResidentBatch, grid: usize) -> MeshParts {
    let mut parts = MeshParts::default();
    for draw in batch.draws().filter(|draw| draw.grid == grid) {
        let [vertices, indices, arguments] =
            [draw.vertices, draw.indices, draw.arguments].map(|slice| download(device, slice));
        let [count, 1, first, base, 0] = arguments[..] else { panic!("{arguments:?}") };
        assert_eq!(count, 3 * draw.triangles);
        for index in &indices[first as usize..][..count as usize] {
            let vertex = &vertices[7 * (base + index) as usize..][..7];
            parts.indices.push(parts.positions.len() as u32);
            parts.positions.push([0, 1, 2].map(|word| f32::from_bits(vertex[word])));
            parts.normals.push([3, 4, 5].map(|word| f32::from_bits(vertex[word])));
            parts.materials.push(vertex[6] as u8);
        }
    }
    parts
}

#[test]
fn a_resident_ball_draws_as_a_disc_of_its_material() {
    const SHADER: &str = "
            struct Out { @builtin(position) at: vec4f, @location(0) value: f32 }
            @vertex fn vertex(@location(0) at: vec3f, @location(1) normal: vec3f, @location(2) material: u32) -> Out {
                return Out(vec4f(at.xy / 32.0 - 1.0, 0.5, 1.0), f32(material) * length(normal));
            }
            @fragment fn fragment(in: Out) -> @location(0) u32 { return u32(round(in.value)); }";
    let ball = grid([65; 3], |p| p.distance(Vec3::splat(32.0)) - 20.0)
        .with_materials(vec![7; 65 * 65 * 65])
        .unwrap();
    let (device, mut batch) = (GPU.device(), GPU.resident_batch());
    batch
        .submit([(&waves([9; 3], 0.0), &MeshSettings::new()), (&ball, &MeshSettings::new())])
        .unwrap();
    while !batch.poll().unwrap() {}

    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(SHADER.into()),
    });
    let (format, size) = (
        wgpu::TextureFormat::R32Uint,
        wgpu::Extent3d { width: 64, height: 64, depth_or_array_layers: 1 },
    );
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(ResidentBatch::VERTEX_LAYOUT)],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(format.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });
    let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
    let dimension = wgpu::TextureDimension::D2;
    let target = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    let usage = wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST;
    let pixels = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 4 * 64 * 64,
        usage,
        mapped_at_creation: false,
    });
    let mut encoder = device.create_command_encoder(&Default::default());
    let view = &target.create_view(&Default::default());
    let color_attachments = &[Some(wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: Default::default(),
    })];
    let mut pass = encoder
        .begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments, ..Default::default() });
    pass.set_pipeline(&pipeline);
    batch.draws().filter(|draw| draw.grid == 1).for_each(|draw| draw.record(&mut pass));
    drop(pass);
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(256), ..Default::default() };
    encoder.copy_texture_to_buffer(
        target.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &pixels, layout },
        size,
    );
    device.queue().submit([encoder.finish()]);

    let covered =
        download(device, pixels.slice(..)).into_iter().filter(|&pixel| pixel == 7).count();
    assert!((covered as f32 / (std::f32::consts::PI * 400.0) - 1.0).abs() < 0.02, "{covered}");
}
