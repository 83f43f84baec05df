//! The panels, and what the player does through them.

mod controls;
mod files;
mod side;

use std::path::Path;

use anyhow::Result;

use crate::game::{Import, Limits, Recipe, Scene, Tool};
use crate::stage::Stage;
use files::Departure;

const HELP: [(&str, &str); 9] = [
    ("W A S D, Q E", "fly; Shift is faster"),
    ("Arrows, middle drag", "look"),
    ("Left, right button", "add, remove ground"),
    ("Wheel", "brush size"),
    ("1 to 7", "place an agent"),
    ("G", "set the goal"),
    ("Alt left, right", "set it on, in the ground"),
    ("Ctrl Z, Y, S", "undo, redo, save"),
    ("M, H", "switch mesher, hide panels"),
];
const LEVEL_HELP: (&str, &str) = ("Left button", "set the start, then the goal");

pub(crate) struct Panels {
    tool: Tool,
    recipe: Recipe,
    import: Import,
    /// While a slider of them is held.
    limits: Option<Limits>,
    /// The name in the file box, and the file that this world is kept in.
    file: String,
    kept_in: Option<String>,
    /// What is waiting for an answer about unsaved edits, or about a file that is in the way.
    departure: Option<Departure>,
    is_asking_to_overwrite: bool,
    /// The last thing to tell the player, and whether it is an error.
    message: (String, bool),
    is_hidden: bool,
    pub(crate) may_quit: bool,
}

impl Panels {
    pub(crate) fn new(recipe: Recipe, import: Import, opened: Option<&Path>) -> Self {
        let saved = opened
            .filter(|path| path.extension().is_some_and(|found| found.eq_ignore_ascii_case("db")));
        let kept_in = saved.and_then(Path::to_str).map(str::to_owned);
        Self {
            tool: Tool::default(),
            recipe,
            import,
            limits: None,
            file: kept_in.clone().unwrap_or("world.db".into()),
            kept_in,
            departure: None,
            is_asking_to_overwrite: false,
            message: Default::default(),
            is_hidden: false,
            may_quit: false,
        }
    }

    pub(crate) fn report(&mut self, result: Result<()>) {
        if let Err(error) = result {
            self.message = (format!("{error:#}"), true);
        }
    }

    /// One frame of input and panels.
    pub(crate) fn run(&mut self, context: &egui::Context, stage: &mut Stage, seconds: f64) {
        if !self.is_hidden {
            // Set every frame, so that it comes back when a small window grows again.
            let room = egui::Rect::from_min_size(
                [10.0; 2].into(),
                [250.0, (context.content_rect().height() - 70.0).clamp(40.0, 860.0)].into(),
            );
            let window = egui::Window::new("Marchland").fixed_rect(room).vscroll(true);
            window.show(context, |ui| {
                let result = self.side(ui, stage);
                self.report(result);
            });
            corner(context, "help", egui::Align2::RIGHT_BOTTOM, |ui| help(ui, &stage.scene));
            corner(context, "times", egui::Align2::RIGHT_TOP, |ui| times(ui, stage, seconds));
        }
        if let (text, is_error) = &self.message
            && !text.is_empty()
        {
            let color = if *is_error { egui::Color32::LIGHT_RED } else { egui::Color32::WHITE };
            if corner(context, "message", egui::Align2::CENTER_TOP, |ui| {
                ui.add(egui::Button::new(egui::RichText::new(text).color(color)).frame(false))
                    .clicked()
            }) {
                self.message.0.clear();
            }
        }
        let result = match self.departure.is_some() || self.is_asking_to_overwrite {
            true => self.ask(context, stage),
            false => self.control(context, stage, seconds),
        };
        self.report(result);
    }
}

fn corner<T>(
    context: &egui::Context,
    name: &str,
    place: egui::Align2,
    contents: impl FnOnce(&mut egui::Ui) -> T,
) -> T {
    let area = egui::Area::new(egui::Id::unique(name)).anchor(place, place.to_sign() * -10.0);
    area.show(context, |ui| egui::Frame::popup(ui.style()).show(ui, contents).inner).inner
}

fn table(
    ui: &mut egui::Ui,
    rows: impl IntoIterator<Item = (impl Into<egui::RichText>, impl Into<egui::WidgetText>)>,
) {
    egui::Grid::new("table").spacing([12.0, 0.0]).show(ui, |ui| {
        for (name, value) in rows {
            ui.strong(name);
            ui.label(value);
            ui.end_row();
        }
    });
}

fn help(ui: &mut egui::Ui, scene: &Scene) {
    match scene {
        Scene::World(_) => table(ui, HELP),
        Scene::Level(_) => table(ui, [HELP[0], HELP[1], LEVEL_HELP]),
    }
}

fn times(ui: &mut egui::Ui, stage: &Stage, seconds: f64) {
    let [generation, meshing, navigation] =
        if let Scene::World(sandbox) = &stage.scene { sandbox.times } else { Default::default() };
    let stages = [
        ("Generation", generation),
        ("Meshing", meshing),
        ("Navigation", navigation),
        ("Rendering", stage.drawn.0),
    ];
    let rows = stages
        .map(|(name, time)| (name, time.as_secs_f64()))
        .into_iter()
        .chain([("Whole frame", seconds)]);
    let rows = rows
        .map(|(name, time)| (name, format!("{:7.2} ms", time * 1e3)))
        .chain([("Triangles", format!("{:7}", stage.drawn.1))]);
    table(ui, rows.map(|(name, value)| (name, egui::RichText::new(value).monospace())));
}
