//! What the window asks of the page around it.

use std::path::PathBuf;

use egui::Context;
use wasm_bindgen::prelude::{Closure, wasm_bindgen};

use crate::platform::Arrival;

#[wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    #[wasm_bindgen(js_namespace = files)]
    fn choose(endings: &str);
    #[wasm_bindgen(js_namespace = page)]
    fn listen(wake: &js_sys::Function);
    /// A kind and a text for each.
    #[wasm_bindgen(js_namespace = page, js_name = takeArrivals)]
    fn take_arrivals() -> Vec<String>;
    #[wasm_bindgen(js_namespace = page)]
    fn paste();
    #[wasm_bindgen(js_namespace = page, js_name = copy)]
    fn copy_text(text: &str);
    #[wasm_bindgen(js_namespace = page, js_name = fillScreen)]
    fn set_full_screen(is_on: bool);
    #[wasm_bindgen(js_namespace = page, js_name = site)]
    fn own_address() -> String;
    #[wasm_bindgen(js_namespace = page, js_name = showAddress)]
    pub fn show_address(fragment: &str);
    #[wasm_bindgen(js_namespace = page)]
    fn note(facts: &str);
    /// Replaces the window by a message.
    #[wasm_bindgen(js_namespace = page)]
    pub fn fail(cause: &str);
}

/// Calls the browser's chooser. What is chosen is an arrival, and no answer.
pub fn choose_file(extensions: &[&str], _name: Option<&str>, _answer: impl FnOnce(Option<PathBuf>)) {
    choose(&format!(".{}", extensions.join(",.")));
}

pub fn on_arrival(wake: impl Fn() + 'static) {
    listen(&Closure::<dyn Fn()>::new(wake).into_js_value().into());
}

pub fn arrivals() -> Vec<Arrival> {
    let arrival = |[kind, text]: &[String; 2]| match kind.as_str() {
        "source" => Arrival::Source(text.into()),
        "pasted" => Arrival::Pasted(text.clone()),
        "storage" => Arrival::Trouble("Autosave does not work", text.clone()),
        "clipboard" => Arrival::Trouble("The clipboard cannot be used", text.clone()),
        _ => Arrival::Trouble("The file cannot be opened", text.clone()),
    };
    take_arrivals().as_chunks().0.iter().map(arrival).collect()
}

/// egui cannot copy on a page that is not served by HTTPS, and does not say when it fails.
pub fn copy(_context: &Context, text: String) {
    copy_text(&text);
}

pub fn request_paste(_context: &Context) {
    paste();
}

pub fn fill_screen(_context: &Context, is_on: bool) {
    set_full_screen(is_on);
}

pub fn site() -> Option<String> {
    Some(own_address())
}

/// Tells the page what is on show, as a JSON object.
pub fn announce(facts: impl FnOnce() -> String) {
    note(&facts());
}
