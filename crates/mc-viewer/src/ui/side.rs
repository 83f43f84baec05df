//! The side panel.

use anyhow::Result;
use clap::ValueEnum;
use egui::{Color32, DragValue, Slider, Ui};

use super::Panels;
use super::files::Departure;
use crate::game::{Body, Effect, Kind, LEAPS, Preset, Sandbox, Scene};
use crate::picture::Color;
use crate::render::Shading;
use crate::stage::Stage;

fn choice<T: Copy + PartialEq + std::fmt::Debug>(ui: &mut Ui, value: &mut T, options: &[T]) {
    ui.horizontal_wrapped(|ui| {
        options
            .iter()
            .for_each(|&option| drop(ui.selectable_value(value, option, format!("{option:?}"))))
    });
}

fn section(
    ui: &mut Ui,
    name: &str,
    is_open: bool,
    contents: impl FnOnce(&mut Ui) -> Result<()>,
) -> Result<()> {
    egui::CollapsingHeader::new(name)
        .default_open(is_open)
        .show(ui, contents)
        .body_returned
        .unwrap_or(Ok(()))
}

fn colored(ui: &mut Ui, [r, g, b]: Color, text: String) {
    ui.colored_label(Color32::from_rgb(r, g, b), text);
}

impl Panels {
    pub(super) fn side(&mut self, ui: &mut Ui, stage: &mut Stage) -> Result<()> {
        let scene = match &mut stage.scene {
            Scene::World(sandbox) => section(ui, "Brush", true, |ui| self.brush(ui, sandbox))
                .and(section(ui, "Agents", true, |ui| agents(ui, sandbox))),
            Scene::Level(level) => section(ui, "Routes", true, |ui| {
                ui.label("Click a start, then a goal.");
                for (method, color, path) in &level.routes {
                    colored(
                        ui,
                        *color,
                        if path.is_found() {
                            format!("{method}: {:.1} m", path.length())
                        } else {
                            format!("{method}: {:?}", path.status())
                        },
                    );
                }
                Ok(())
            }),
        };
        scene
            .and(section(ui, "Navmesh", true, |ui| self.navmesh(ui, stage)))
            .and(section(ui, "View", true, |ui| view(ui, stage)))
            .and(section(ui, "File", true, |ui| self.files(ui, stage)))
            .and(section(ui, "New world", false, |ui| self.recipe(ui, stage)))
    }

    fn brush(&mut self, ui: &mut Ui, sandbox: &mut Sandbox) -> Result<()> {
        choice(ui, &mut self.tool.effect, &Effect::ALL);
        ui.add(Slider::new(&mut self.tool.radius, 1.0..=24.0).max_decimals(1).text("radius"));
        ui.horizontal_wrapped(|ui| {
            (0..=255).zip(sandbox.world.palette()).for_each(|(id, material)| {
                drop(ui.selectable_value(&mut self.tool.material, id, material.name()))
            })
        });
        let buttons = [("Undo", sandbox.world.can_undo()), ("Redo", sandbox.world.can_redo())];
        match ui
            .horizontal(|ui| {
                buttons.map(|(name, can)| ui.add_enabled(can, egui::Button::new(name)).clicked())
            })
            .inner
        {
            [true, _] => sandbox.world.undo()?,
            [_, true] => sandbox.world.redo()?,
            _ => None,
        };
        Ok(())
    }

    fn navmesh(&mut self, ui: &mut Ui, stage: &mut Stage) -> Result<()> {
        let overlays = &mut stage.look.overlays;
        ui.horizontal(|ui| {
            ui.checkbox(&mut overlays.regions, "Regions")
                .on_hover_text("By group. Gateways are white, and boundaries orange.");
            ui.checkbox(&mut overlays.links, "Links")
                .on_hover_text("Each has a dot where it lands.");
        });
        choice(ui, &mut overlays.body, &Body::ALL);
        if let Scene::Level(level) = &mut stage.scene {
            level.set_body(overlays.body)?;
        }
        let (mut limits, mut is_held) = (self.limits.unwrap_or(stage.scene.limits()), false);
        for (limit, (name, [r, g, b])) in limits.0.iter_mut().zip(LEAPS) {
            let name = egui::RichText::new(name).color(Color32::from_rgb(r, g, b));
            is_held |= ui.add(Slider::new(limit, 0.0..=12.0).max_decimals(1).text(name)).dragged();
        }
        // A new limit builds the whole navmesh again, so it waits until the slider is let go.
        self.limits = is_held.then_some(limits);
        if is_held || limits == stage.scene.limits() { Ok(()) } else { stage.set_limits(limits) }
    }

    fn files(&mut self, ui: &mut Ui, stage: &mut Stage) -> Result<()> {
        ui.add(egui::TextEdit::singleline(&mut self.file).desired_width(200.0));
        let save = if stage.scene.has_unsaved_edits() { "Save*" } else { "Save" };
        match ui.horizontal(|ui| [save, "Open"].map(|name| ui.button(name).clicked())).inner {
            [true, _] => self.save(stage, false),
            [_, true] => self.open(stage),
            _ => Ok(()),
        }
    }

    fn recipe(&mut self, ui: &mut Ui, stage: &mut Stage) -> Result<()> {
        let recipe = &mut self.recipe;
        choice(ui, &mut recipe.preset, Preset::value_variants());
        ui.add(DragValue::new(&mut recipe.seed).prefix("seed "));
        ui.add(Slider::new(&mut recipe.iso, -8.0..=8.0).text("iso level"));
        ui.add(
            Slider::new(&mut recipe.noise_scale, 0.25..=4.0).logarithmic(true).text("noise scale"),
        );
        ui.horizontal(|ui| {
            recipe
                .noise_offset
                .iter_mut()
                .for_each(|cells| drop(ui.add(DragValue::new(cells).range(-1e6..=1e6))));
            ui.label("noise offset");
        });
        let name = |size: f64, _| if size == 0.0 { "endless".into() } else { size.to_string() };
        ui.add(
            Slider::new(&mut recipe.size, 0..=2048)
                .step_by(64.0)
                .custom_formatter(name)
                .text("size"),
        );
        if ui.button("Generate").clicked() {
            self.depart(stage, Departure::Into(Scene::generate(&self.recipe)?, None), false)?;
        }
        Ok(())
    }
}

fn agents(ui: &mut Ui, sandbox: &mut Sandbox) -> Result<()> {
    for (key, kind) in (1..).zip(Kind::ALL) {
        let last = sandbox.agents.all.iter().rfind(|agent| agent.kind == kind);
        colored(
            ui,
            kind.color(),
            format!(
                "{key} {kind:?}: {}",
                last.map_or(kind.about().into(), |agent| agent.state.clone())
            ),
        );
    }
    if ui
        .add_enabled(
            !sandbox.agents.all.is_empty(),
            egui::Button::new(format!("Remove all {}", sandbox.agents.all.len())),
        )
        .clicked()
    {
        sandbox.clear_agents()?;
    }
    Ok(())
}

fn view(ui: &mut Ui, stage: &mut Stage) -> Result<()> {
    let (mut on_gpu, look) = (stage.uses_gpu_mesher(), &mut stage.look);
    choice(ui, &mut look.shading, &[Shading::Smooth, Shading::Flat, Shading::Wireframe]);

    let Scene::World(sandbox) = &mut stage.scene else { return Ok(()) };
    let (overlays, cell) = (&mut look.overlays, sandbox.world.cell_size());
    let boxes = [
        (&mut overlays.paths, "Paths"),
        (&mut overlays.nodes, "Nodes"),
        (&mut overlays.samples, "Samples"),
        (&mut overlays.chunks, "Chunks"),
        (&mut look.by_level, "Levels"),
        (&mut on_gpu, "GPU mesher"),
    ];
    ui.horizontal_wrapped(|ui| boxes.map(|(on, name)| ui.checkbox(on, name)));
    ui.add(
        Slider::new(&mut sandbox.near, 32.0 * cell..=256.0 * cell).integer().text("full detail"),
    );
    ui.add(
        Slider::new(&mut sandbox.far, 256.0 * cell..=16_384.0 * cell)
            .integer()
            .logarithmic(true)
            .text("view"),
    );
    if let Some(error) = sandbox.meshes.gpu_error() {
        ui.colored_label(Color32::LIGHT_RED, format!("The CPU took over: {error}"));
    }
    if on_gpu == stage.uses_gpu_mesher() { Ok(()) } else { stage.use_gpu_mesher(on_gpu) }
}
