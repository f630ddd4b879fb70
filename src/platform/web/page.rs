//! Integration with the host page: the file dialog, the clipboard, the address bar and full-screen mode.

use std::path::PathBuf;

use egui::Context;
use wasm_bindgen::prelude::{Closure, wasm_bindgen};

use crate::platform::PageEvent;

#[wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    #[wasm_bindgen(js_namespace = files)]
    fn choose(extensions: &str);
    #[wasm_bindgen(js_namespace = page)]
    fn listen(wake: &js_sys::Function);
    /// Two strings for each event: its kind and its text.
    #[wasm_bindgen(js_namespace = page, js_name = takeEvents)]
    fn take_events() -> Vec<String>;
    #[wasm_bindgen(js_namespace = page)]
    fn paste();
    #[wasm_bindgen(js_namespace = page, js_name = copy)]
    fn copy_text(text: &str);
    #[wasm_bindgen(js_namespace = page, js_name = setFullscreen)]
    fn request_fullscreen(is_on: bool);
    #[wasm_bindgen(js_namespace = page, js_name = site)]
    fn page_url() -> String;
    #[wasm_bindgen(js_namespace = page, js_name = showAddress)]
    pub fn show_address(fragment: &str);
    #[wasm_bindgen(js_namespace = page, js_name = setStatus)]
    fn set_status(status: &str);
    /// Replaces the window by a message.
    #[wasm_bindgen(js_namespace = page)]
    pub fn fail(cause: &str);
    /// Replaces the window by a message that the graphics device is gone.
    #[wasm_bindgen(js_namespace = page, js_name = loseGraphics)]
    pub fn lose_graphics(cause: &str);
}

/// Opens the browser's file dialog. The chosen file arrives as a `PageEvent`; `_answer` is never called.
pub fn choose_file(extensions: &[&str], _name: Option<&str>, _answer: impl FnOnce(Option<PathBuf>)) {
    choose(&format!(".{}", extensions.join(",.")));
}

pub fn on_page_event(wake: impl Fn() + 'static) {
    listen(&Closure::<dyn Fn()>::new(wake).into_js_value().into());
}

pub fn page_events() -> Vec<PageEvent> {
    let to_event = |[kind, text]: &[String; 2]| match kind.as_str() {
        "source" => PageEvent::Source(text.into()),
        "pasted" => PageEvent::Pasted(text.clone()),
        "storage" => PageEvent::Error("Autosave does not work", text.clone()),
        "clipboard" => PageEvent::Error("The clipboard cannot be used", text.clone()),
        _ => PageEvent::Error("The file cannot be opened", text.clone()),
    };
    take_events().as_chunks().0.iter().map(to_event).collect()
}

/// Copies through the page, because egui cannot copy without HTTPS and does not report a failure.
pub fn copy(_context: &Context, text: String) {
    copy_text(&text);
}

pub fn request_paste(_context: &Context) {
    paste();
}

pub fn set_fullscreen(_context: &Context, is_on: bool) {
    request_fullscreen(is_on);
}

pub fn site() -> Option<String> {
    Some(page_url())
}

/// Tells the page what the window displays, as a JSON object.
pub fn publish_status(status: impl FnOnce() -> String) {
    set_status(&status());
}
