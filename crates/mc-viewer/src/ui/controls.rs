//! The keyboard and the mouse.

use anyhow::Result;
use egui::{Key, PointerButton};
use glam::{Vec2, Vec3};

use super::Panels;
use crate::game::{Kind, Scene};
use crate::stage::Stage;

/// In metres a second, radians a second, and radians for each point that the mouse moves.
const SPEED: f32 = 24.0;
const TURN: f32 = 1.4;
const DRAG: f32 = 0.004;

impl Panels {
    pub(super) fn control(
        &mut self,
        context: &egui::Context,
        stage: &mut Stage,
        seconds: f64,
    ) -> Result<()> {
        let (input, seconds) = (context.input(Clone::clone), seconds.min(0.25));
        let is_typing = context.text_edit_focused();
        // With the modifiers of that moment, since a slow frame may hold both a press and a release.
        let pressed = |wanted: Key, command: bool| {
            let is_it = |event: &egui::Event| matches!(event, egui::Event::Key { key, pressed: true, modifiers, .. } if *key == wanted && modifiers.command == command);
            !is_typing && input.events.iter().any(is_it)
        };
        let held = |key| {
            f32::from(
                pressed(key, false)
                    || !is_typing && !input.modifiers.command && input.key_down(key),
            )
        };
        let axis = |less, more| held(more) - held(less);
        let pace = SPEED * seconds as f32 * if input.modifiers.shift { 8.0 } else { 1.0 };
        stage.camera.fly(
            Vec3::new(axis(Key::A, Key::D), axis(Key::Q, Key::E), axis(Key::S, Key::W)) * pace,
        );
        stage.camera.turn(
            Vec2::new(axis(Key::ArrowLeft, Key::ArrowRight), axis(Key::ArrowUp, Key::ArrowDown))
                * TURN
                * seconds as f32,
        );
        if input.pointer.middle_down() {
            stage.camera.turn(Vec2::new(input.pointer.delta().x, input.pointer.delta().y) * DRAG);
        }
        self.is_hidden ^= pressed(Key::H, false);
        if pressed(Key::M, false) {
            stage.use_gpu_mesher(!stage.uses_gpu_mesher())?;
        }
        if pressed(Key::S, true) {
            self.save(stage, false)?;
        }

        let (size, is_free) = (
            context.content_rect().size(),
            !context.is_pointer_over_egui() && !context.egui_is_using_pointer(),
        );
        let ray = input
            .pointer
            .hover_pos()
            .filter(|_| is_free)
            .map(|at| stage.camera.ray(Vec2::new(at.x, at.y), Vec2::new(size.x, size.y)));
        let point = ray.map(|ray| stage.pick(ray)).transpose()?.flatten();
        if is_free {
            self.tool.radius = (self.tool.radius
                * (f64::from(input.smooth_scroll_delta.y) * 0.003).exp())
            .clamp(1.0, 24.0);
        }
        stage.cursor = point.map(|point| (point, self.tool.radius));
        let sandbox = match &mut stage.scene {
            Scene::World(sandbox) => sandbox,
            Scene::Level(level) => {
                return point
                    .filter(|_| input.pointer.primary_pressed())
                    .map_or(Ok(()), |point| level.mark(point));
            }
        };

        let [adds, removes] = [PointerButton::Primary, PointerButton::Secondary].map(|button| {
            input.pointer.button_down(button) || input.pointer.button_pressed(button)
        });
        if !adds && !removes || input.pointer.any_pressed() {
            sandbox.end_stroke();
        }
        if pressed(Key::Z, true) {
            sandbox.world.undo()?;
        }
        if pressed(Key::Y, true) {
            sandbox.world.redo()?;
        }
        let Some(point) = point else { return Ok(()) };
        if input.modifiers.alt {
            if let Some(ray) = ray.filter(|_| input.pointer.any_pressed()) {
                // The left button is for the surface, and the right for the far side of the brush.
                sandbox.agents.goal =
                    Some(point + ray * if removes { self.tool.radius } else { 0.0 });
            }
            return Ok(());
        }
        // A held button would otherwise build up to the camera and swallow it.
        if removes || adds && point.distance(stage.camera.position) > 2.0 * self.tool.radius {
            sandbox.sculpt(&self.tool, point, adds, seconds)?;
        }
        if pressed(Key::G, false) {
            sandbox.agents.goal = Some(point);
        }
        let mut keys =
            [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7]
                .into_iter()
                .zip(Kind::ALL);
        keys.find(|&(key, _)| pressed(key, false))
            .map_or(Ok(()), |(_, kind)| sandbox.place(kind, point))
    }
}
