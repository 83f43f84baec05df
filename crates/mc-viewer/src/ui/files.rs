//! Saving and opening, and never leaving a world with unsaved edits unasked.

use std::path::Path;

use anyhow::{Result, ensure};

use super::Panels;
use crate::game::Scene;
use crate::stage::Stage;

/// A way of leaving the world.
pub(super) enum Departure {
    Quit,
    /// Ready to show, so that a file that will not open never gets this far.
    Into(Scene, Option<String>),
}

impl Panels {
    pub(crate) fn close(&mut self, stage: &mut Stage) {
        let result = self.depart(stage, Departure::Quit, false);
        self.report(result);
    }

    pub(super) fn open(&mut self, stage: &mut Stage) -> Result<()> {
        let scene = Scene::open(Path::new(&self.file), &self.import)?;
        self.depart(stage, Departure::Into(scene, Some(self.file.clone())), false)
    }

    pub(super) fn depart(
        &mut self,
        stage: &mut Stage,
        departure: Departure,
        may_discard: bool,
    ) -> Result<()> {
        match departure {
            _ if stage.scene.has_unsaved_edits() && !may_discard => {
                self.departure = Some(departure)
            }
            Departure::Quit => self.may_quit = true,
            Departure::Into(scene, file) => {
                stage.replace(scene)?;
                (self.kept_in, self.message) = (file, Default::default());
            }
        }
        Ok(())
    }

    pub(super) fn save(&mut self, stage: &mut Stage, may_overwrite: bool) -> Result<()> {
        let (Scene::World(sandbox), path) = (&mut stage.scene, Path::new(&self.file)) else {
            return Ok(());
        };
        ensure!(
            path.extension().is_some_and(|found| found.eq_ignore_ascii_case("db")),
            "{}: a saved world's name must end in .db",
            self.file
        );
        ensure!(
            sandbox.world.terrain().is_some(),
            "a world made from a volume cannot be saved here, since it would not open without the volume"
        );
        if self.kept_in.as_ref() == Some(&self.file) {
            sandbox.world.save()?;
        } else if path.exists() && !may_overwrite {
            self.is_asking_to_overwrite = true;
            return Ok(());
        } else {
            sandbox.world.save_as(path)?;
        }
        (self.kept_in, self.message) =
            (Some(self.file.clone()), (format!("Saved {}", self.file), false));
        Ok(())
    }

    pub(super) fn ask(&mut self, context: &egui::Context, stage: &mut Stage) -> Result<()> {
        let (question, answers) = match self.is_asking_to_overwrite {
            true => (format!("{} exists already.", self.file), &["Replace it", "Cancel"][..]),
            false => {
                ("This world has unsaved edits.".into(), &["Save", "Discard them", "Cancel"][..])
            }
        };
        let answer = egui::Modal::new(egui::Id::unique("question")).show(context, |ui| {
            ui.heading(question);
            if !self.is_asking_to_overwrite {
                ui.text_edit_singleline(&mut self.file);
            }
            ui.horizontal(|ui| {
                answers.iter().fold(None, |chosen, &answer| {
                    ui.button(answer).clicked().then_some(answer).or(chosen)
                })
            })
            .inner
        });
        let Some(answer) = answer.inner else { return Ok(()) };
        let may_overwrite = std::mem::take(&mut self.is_asking_to_overwrite);
        match answer {
            "Cancel" => self.departure = None,
            "Discard them" => {}
            _ => self.save(stage, may_overwrite)?,
        }
        self.departure
            .take()
            .map_or(Ok(()), |departure| self.depart(stage, departure, answer == "Discard them"))
    }
}
