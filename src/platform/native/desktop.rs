//! What the window asks of the desktop around it.

use std::path::PathBuf;
use std::pin::Pin;

use egui::{Context, ViewportCommand};

use crate::platform::Arrival;

/// Calls the desktop's chooser, to write a file of this name or without one to open a file. It must be made on this
/// thread, and is awaited on another so that the run plays on. If either fails, `answer` is dropped.
pub fn choose_file(extensions: &[&str], name: Option<&str>, answer: impl FnOnce(Option<PathBuf>) + Send + 'static) {
    let chooser = rfd::AsyncFileDialog::new().add_filter("Dripstone", extensions);
    let choice: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match name {
        None => Box::pin(chooser.pick_file()),
        Some(name) => Box::pin(chooser.set_file_name(name).save_file()),
    };
    let wait = move || answer(pollster::block_on(choice).map(PathBuf::from));
    _ = std::thread::Builder::new().name("chooser".into()).spawn(wait);
}

/// Drops and pastes come through egui here.
pub fn arrivals() -> Vec<Arrival> {
    Vec::new()
}

pub fn copy(context: &Context, text: String) {
    context.copy_text(text);
}

pub fn request_paste(context: &Context) {
    context.send_viewport_cmd(ViewportCommand::RequestPaste);
}

pub fn fill_screen(context: &Context, is_on: bool) {
    context.send_viewport_cmd(ViewportCommand::Fullscreen(is_on));
}

/// The address of the browser version, if the user or the build has named one.
pub fn site() -> Option<String> {
    let named = std::env::var("DRIPSTONE_SITE").ok().or(option_env!("DRIPSTONE_SITE").map(String::from))?;
    named.trim().split('#').next().filter(|site| !site.is_empty()).map(String::from)
}

/// A desktop has no address bar.
pub fn show_address(_fragment: &str) {}

/// Nor a page that would read these.
pub fn announce(_facts: impl FnOnce() -> String) {}
