//! Turning, stretching, shearing and mirroring a mesh.

use glam::{DMat3, DVec3, Vec3};

use crate::{Error, Mesh};

impl Mesh {
    /// Multiplies each position by `matrix`, such as the directions of a scan's frame. Normals stay
    /// square to the surface, and faces still look into the air if it mirrors.
    ///
    /// ```
    /// # use mc_mesh::{glam::DMat3, Mesh, MeshParts};
    /// let corners = vec![[0.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]];
    /// let mut mesh = Mesh::from_parts(MeshParts::new(corners, vec![0, 1, 2]))?;
    /// mesh.transform(DMat3::from_diagonal([-2.0, 1.0, 1.0].into()))?;
    /// assert_eq!((mesh.positions()[2], mesh.indices()), ([-2.0, 0.0, 0.0], &[0, 2, 1][..]));
    /// # Ok::<(), mc_mesh::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the matrix flattens space or gives a position that is not finite. The
    /// mesh is then as it was.
    pub fn transform(&mut self, matrix: impl Into<DMat3>) -> Result<(), Error> {
        let (matrix, parts): (DMat3, _) = (matrix.into(), &mut self.0);
        let times = |matrix: DMat3, vector: [f32; 3]| matrix * Vec3::from(vector).as_dvec3();
        let moved = |position| times(matrix, position).as_vec3();
        if !matrix.determinant().is_normal()
            || !parts.positions.iter().all(|&at| moved(at).is_finite())
        {
            let reason =
                format!("the axes {matrix} flatten it, or give positions that are not finite");
            return Err(Error::Invalid { reason });
        }
        parts.positions.iter_mut().for_each(|position| *position = moved(*position).into());
        let for_normals = matrix.inverse().transpose();
        for normal in &mut parts.normals {
            *normal = times(for_normals, *normal).normalize_or(DVec3::Y).as_vec3().into();
        }
        if matrix.determinant() < 0.0 {
            parts.indices.chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
        }
        Ok(())
    }
}
