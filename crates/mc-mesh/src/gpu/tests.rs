//! What can be checked with no adapter.

use wgpu::naga;

use super::GpuError;
use super::context::{ENTRY_POINTS, SHADER};
use super::page::{DRAW_BYTES, Span};
use super::plan::WORD_BYTES;
use super::upload::Header;

fn module() -> naga::Module {
    naga::front::wgsl::parse_str(SHADER)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(SHADER)))
}

#[test]
fn the_shader_is_valid_with_no_optional_capability() {
    let module = module();
    let mut validator = naga::valid::Validator::new(
        naga::valid::ValidationFlags::all(),
        naga::valid::Capabilities::empty(),
    );
    validator.validate(&module).unwrap_or_else(|error| panic!("{}", error.emit_to_string(SHADER)));
    let names: Vec<&str> = module.entry_points.iter().map(|entry| entry.name.as_str()).collect();
    assert_eq!(names, ENTRY_POINTS);
}

#[test]
fn the_shaders_structs_are_the_size_that_the_host_assumes() {
    let module = module();
    let size = |name: &str| {
        let (_, found) =
            module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
        u64::from(found.inner.size(module.to_ctx()))
    };
    assert_eq!(
        ["Piece", "Span", "Word", "Draw"].map(size),
        [size_of::<Header>() as u64, size_of::<Span>() as u64, WORD_BYTES, DRAW_BYTES]
    );
}

#[test]
fn running_out_of_memory_has_its_own_error() {
    let error = wgpu::Error::OutOfMemory { source: Box::new(std::fmt::Error) };
    assert_eq!(GpuError::of(error), GpuError::OutOfMemory);
}
