//! A camera that flies.

use glam::camera::rh::{proj::directx, view};
use glam::{DVec3, Mat4, Vec2, Vec3};

const FIELD_OF_VIEW: f32 = 0.9;
const NEAR: f32 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Camera {
    pub(crate) position: DVec3,
    /// From −z towards +x, and upwards, in radians.
    yaw: f32,
    pitch: f32,
}

impl Camera {
    pub(crate) fn looking(position: DVec3, target: DVec3) -> Self {
        let way = (target - position).as_vec3().normalize_or(Vec3::NEG_Z);
        Self { position, yaw: way.x.atan2(-way.z), pitch: way.y.asin().clamp(-1.55, 1.55) }
    }

    pub(crate) fn turn(&mut self, radians: Vec2) {
        (self.yaw, self.pitch) =
            (self.yaw + radians.x, (self.pitch - radians.y).clamp(-1.55, 1.55));
    }

    /// Moves so many metres to the right, upwards and ahead.
    pub(crate) fn fly(&mut self, metres: Vec3) {
        let [right, _, ahead] = self.axes();
        self.position += (right * metres.x + Vec3::Y * metres.y + ahead * metres.z).as_dvec3();
    }

    /// Right, up and ahead, each as long as half the view is wide at a distance of one.
    pub(crate) fn lens(&self, aspect: f32) -> [Vec3; 3] {
        let ([right, up, ahead], half) = (self.axes(), (FIELD_OF_VIEW / 2.0).tan());
        [right * half * aspect, up * half, ahead]
    }

    fn axes(&self) -> [Vec3; 3] {
        let right = Vec3::new(self.yaw.cos(), 0.0, self.yaw.sin());
        let ahead = Vec3::Y.cross(right) * self.pitch.cos() + Vec3::Y * self.pitch.sin();
        [right, right.cross(ahead), ahead]
    }

    /// The direction through a pixel of a view of this size.
    pub(crate) fn ray(&self, pixel: Vec2, size: Vec2) -> DVec3 {
        let ([right, up, ahead], at) = (self.lens(size.x / size.y), 2.0 * pixel / size - 1.0);
        (ahead + right * at.x - up * at.y).normalize().as_dvec3()
    }

    /// From metres relative to the camera, so that distant places are as exact as near ones, to clip
    /// space with reversed depth.
    pub(crate) fn projection(&self, aspect: f32) -> Mat4 {
        directx::perspective_infinite_reverse(FIELD_OF_VIEW, aspect, NEAR)
            * view::look_to_mat4(Vec3::ZERO, self.axes()[2], Vec3::Y)
    }
}
