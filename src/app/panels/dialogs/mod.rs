//! The questions that hold up the rest of the window. The run plays on behind them.

mod folder;
mod gallery;
mod import;
mod path;

use std::path::{Path, PathBuf};

use egui::{Button, Context, Id, Modal, Ui};
pub use gallery::Shelf;
pub use import::Import;
pub use path::PathDialog;

use crate::app::files::Next;
use crate::app::{App, widgets};

pub enum Dialog {
    Path(PathDialog),
    Import(Import),
    Gallery(Shelf),
    /// What to do with work that would be lost.
    Unsaved(Next),
    /// Whether to go on from what a window that was killed had saved.
    Recovery(PathBuf),
}

pub fn show(context: &Context, app: &mut App) {
    let Some(mut dialog) = app.files.dialog.take() else { return };
    // Each kind is a modal of its own, so that none opens at the size of the one before.
    let id: Id = Id::unique(("dialog", std::mem::discriminant(&dialog)));
    let modal = Modal::new(id).frame(widgets::card(&context.global_style()).inner_margin(20.0)).show(context, |ui| {
        match &mut dialog {
            Dialog::Path(dialog) => dialog.show(ui, app),
            Dialog::Import(dialog) => dialog.show(ui, app),
            Dialog::Gallery(shelf) => gallery::show(ui, app, shelf),
            Dialog::Unsaved(next) => unsaved(ui, app, next),
            Dialog::Recovery(path) => recovery(ui, app, path),
        }
    });
    if modal.inner || modal.should_close() {
        app.files.after_saving.take_if(|_| app.files.task.is_none() && app.files.dialog.is_none());
        context.request_repaint();
    } else {
        app.files.dialog = Some(dialog);
    }
}

/// Asks something, and returns the place of the answer that was clicked. The first is the one proposed.
fn question(ui: &mut Ui, title: &str, text: &str, answers: [&str; 3]) -> Option<usize> {
    ui.set_width(400.0);
    ui.heading(title);
    ui.label(text);
    widgets::button_row(ui, |ui| {
        (0..3).filter(|&place| ui.add(Button::new(answers[place]).selected(place == 0)).clicked()).last()
    })
}

/// Like every dialog, it returns whether it is over.
fn unsaved(ui: &mut Ui, app: &mut App, next: &Next) -> bool {
    let text: &str = "Your drawings and changes are in no file yet. A recording keeps them, with every branch.";
    let answer: Option<usize> = question(ui, "Save your work?", text, ["Save recording first", "Discard", "Cancel"]);
    match answer {
        Some(0) => {
            app.files.after_saving = Some(next.clone());
            app.save();
        }
        Some(1) => app.proceed(next.clone()),
        _ => {}
    }
    answer.is_some()
}

fn recovery(ui: &mut Ui, app: &mut App, path: &Path) -> bool {
    let text: &str =
        "Dripstone did not close properly, and had work that was not saved. It can go on from its last autosave.";
    let answer: Option<usize> = question(ui, "Recover your work?", text, ["Recover", "Discard", "Not now"]);
    match answer {
        Some(0) => app.proceed(Next::Recovery(path.into())),
        Some(1) => app.discard_autosave(path),
        _ => {}
    }
    answer.is_some()
}
