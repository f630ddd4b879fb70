//! A measurement in the background, and its results.

use std::path::Path;
use std::sync::Arc;

use egui::{Align, Context, Grid, Layout, ProgressBar, RichText, ScrollArea, Ui};

use crate::app::arrangement::is_compact;
use crate::app::state::wake;
use crate::app::text::sentence;
use crate::app::theme;
use crate::figure::{number, unit};
use crate::measure::{MeasurementJob, MeasurementService, Passage, Progress, Properties};
use crate::picture::Remark;
use crate::platform::{self, Urgency, Worker};
use crate::scene::Scene;

/// A running or finished measurement. Dropping it cancels the work.
pub struct BackgroundMeasurement {
    scene: Arc<Scene>,
    accuracy: f64,
    /// Present until the work has ended.
    worker: Option<Worker<MeasurementService>>,
    progress: Progress,
    is_copied: bool,
    /// Whether the dialog is still to scroll to the progress bar or the result, which may be out of sight.
    is_new: bool,
}

impl BackgroundMeasurement {
    pub fn begin(context: &Context, scene: Scene, accuracy: f64) -> Self {
        let (scene, context) = (Arc::new(scene), context.clone());
        let (worker, progress) = match Worker::spawn(move || wake(&context)) {
            Ok(mut worker) => {
                worker.send(MeasurementJob { scene: Arc::clone(&scene), accuracy }, Urgency::Queued);
                (Some(worker), Progress::Running(0.0, "beginning".into()))
            }
            Err(error) => (None, Progress::Failed(format!("the work cannot begin: {error}; close other programs"))),
        };
        Self { scene, accuracy, worker, progress, is_copied: false, is_new: true }
    }

    pub fn is_done(&self) -> bool {
        matches!(self.progress, Progress::Done(_))
    }

    pub fn is_of(&self, scene: &Scene, accuracy: f64) -> bool {
        *self.scene == *scene && self.accuracy == accuracy
    }

    /// The result as a table for a file. `page` is the index of the slice, and `remarks` are on its picture.
    pub fn to_csv(&self, input: &Path, page: usize, remarks: &[Remark]) -> Option<String> {
        let Progress::Done(properties) = &self.progress else { return None };
        let of_picture =
            remarks.iter().map(|remark| (if remark.is_warning { "warning" } else { "note" }, &remark.text));
        let caveats = self.caveats(properties);
        let notes = of_picture.chain(caveats.iter().map(|caveat| ("warning", caveat)));
        Some(properties.to_csv(input, page, &notes.map(|(kind, text)| format!("{kind}: {text}")).collect::<Vec<_>>()))
    }

    /// Returns whether the user wants to save the result.
    pub fn show(&mut self, ui: &mut Ui) -> bool {
        if let Some(latest) = self.worker.as_mut().and_then(|worker| worker.receive().pop()) {
            self.progress = latest.unwrap_or_else(|fault| Progress::Failed(fault.to_string()));
            self.is_new |= self.worker.take_if(|_| !matches!(self.progress, Progress::Running(..))).is_some();
        }
        let shown = ui.scope(|ui| self.contents(ui));
        if std::mem::take(&mut self.is_new) {
            shown.response.scroll_to_me(None);
        }
        shown.inner
    }

    fn contents(&mut self, ui: &mut Ui) -> bool {
        match &self.progress {
            Progress::Done(properties) => {
                let summary = self.summary(properties);
                return self.show_result(ui, &summary);
            }
            Progress::Failed(reason) => _ = ui.colored_label(theme::palette(ui).error, sentence(reason)),
            Progress::Running(share, doing) => {
                ui.weak(format!("Measuring: {doing}…"));
                ui.add(ProgressBar::new(*share as f32).desired_height(6.0).fill(theme::palette(ui).accent));
            }
        }
        false
    }

    fn show_result(&mut self, ui: &mut Ui, summary: &Summary) -> bool {
        let buttons = |ui: &mut Ui| {
            let save = ui.button("Save…").on_hover_text("Write the result with all digits to a CSV file");
            let copy = ui.button(if self.is_copied { "Copied" } else { "Copy" });
            if copy.on_hover_text("Copy the result as text, which a spreadsheet reads as a table").clicked() {
                platform::copy(ui.ctx(), summary.to_text());
                self.is_copied = true;
            }
            save.clicked()
        };
        let wants_to_save = if is_compact(ui.ctx()) {
            ScrollArea::horizontal().show(ui, |ui| summary.table(ui));
            ui.horizontal(buttons).inner
        } else {
            let row = |ui: &mut Ui| {
                summary.table(ui);
                ui.with_layout(Layout::right_to_left(Align::Min), buttons).inner
            };
            ui.horizontal_top(row).inner
        };
        summary.pores.iter().for_each(|pores| _ = ui.weak(pores));
        summary.caveats.iter().for_each(|caveat| _ = ui.colored_label(theme::palette(ui).warning, caveat));
        wants_to_save
    }

    fn caveats(&self, properties: &Properties) -> Vec<String> {
        let of_passage = properties.x.iter().chain(&properties.y).find_map(|passage| passage.caveat(self.accuracy));
        of_passage.into_iter().chain(properties.caveat()).map(String::from).collect()
    }

    fn summary(&self, properties: &Properties) -> Summary {
        let shown = |value: f64, si: &'static str, otherwise: &str| {
            unit::fixed_digits(&self.scene, value, si, 3) + if properties.is_in_metres { "" } else { otherwise }
        };
        let row = |(name, passage): (&str, Passage)| {
            let permeability = match passage.permeability {
                0.0 => "0, sealed".into(),
                value => format!(
                    "{} ± {:.1} %",
                    shown(value, unit::PERMEABILITY, " heights²"),
                    100.0 * passage.permeability_error
                ),
            };
            let tortuosity = passage.tortuosity.map_or("–".into(), |tortuosity| format!("{tortuosity:.2}"));
            [name.into(), permeability, tortuosity, format!("{:.3}", passage.connected_porosity)]
        };
        let pores = || {
            let diameter = |share: f64| Some(shown(properties.pore_diameter(share)?, unit::LENGTH, ""));
            let (narrow, median, wide) = (diameter(0.1)?, diameter(0.5)?, diameter(0.9)?);
            let (scale, length) = if properties.is_in_metres { (1e-3, "mm") } else { (1.0, "height") };
            let surface = number::fixed_digits(scale * properties.specific_surface, 3);
            Some(format!(
                "Median pore {median}; 80 % from {narrow} to {wide}. Specific surface {surface} per {length}."
            ))
        };
        let passages = properties.x.into_iter().chain(properties.y);
        Summary {
            porosity: properties.porosity,
            rows: ["Left to right", "Bottom to top"].into_iter().zip(passages).map(row).collect(),
            pores: pores(),
            caveats: self.caveats(properties).iter().map(|caveat| sentence(caveat)).collect(),
        }
    }
}

const HEADINGS: [&str; 4] = ["", "Permeability", "Tortuosity", "Connected porosity"];

/// A result in words and rounded numbers, for the dialog and for the clipboard.
struct Summary {
    porosity: f64,
    rows: Vec<[String; 4]>,
    pores: Option<String>,
    caveats: Vec<String>,
}

impl Summary {
    fn table(&self, ui: &mut Ui) {
        Grid::new("results").spacing([26.0, 2.0]).min_row_height(19.0).show(ui, |ui| {
            for heading in HEADINGS {
                ui.weak(heading);
            }
            ui.end_row();
            for [name, permeability, tortuosity, connected_porosity] in &self.rows {
                ui.weak(name);
                ui.label(RichText::new(permeability).font(theme::bold(14.0)).color(theme::palette(ui).accent));
                ui.label(tortuosity);
                ui.label(connected_porosity);
                ui.end_row();
            }
        });
    }

    fn to_text(&self) -> String {
        let table = std::iter::once(HEADINGS.join("\t")).chain(self.rows.iter().map(|row| row.join("\t")));
        let remarks = self.pores.iter().chain(&self.caveats).cloned();
        table.chain([format!("Porosity\t{:.3}", self.porosity)]).chain(remarks).map(|line| line + "\n").collect()
    }
}
