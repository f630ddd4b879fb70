//! The window in a browser: what `assets/web/` calls, in the page and in its Web Workers.

use eframe::web_sys::HtmlCanvasElement;
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

use super::command::Command;
use super::screen;
use super::state::{UserPaths, wake};
use super::window::App;
use crate::live::SolverService;
use crate::measure::MeasurementService;
use crate::platform::{self, Server, panic_text};
use crate::scene::{Address, BuiltIn};

/// Opens the window with the scene or lesson that the page's URL names.
#[wasm_bindgen(js_name = openWindow)]
pub async fn open_window(canvas: HtmlCanvasElement, address: String) -> Result<(), JsValue> {
    std::panic::set_hook(Box::new(|panic| platform::fail(panic_text(panic.payload()))));
    let options = eframe::WebOptions { dithering: false, wgpu_options: screen::graphics(), ..Default::default() };
    let create: eframe::AppCreator = Box::new(move |creation| {
        let link = Address::of(&address);
        let is_embedded = matches!(link, Some(Ok(Address { is_embedded: true, .. })));
        // A course page should look the same to everyone, and ask nothing.
        let mut app = App::new(creation, UserPaths::of_user().filter(|_| !is_embedded))?;
        app.state.is_embedded = is_embedded;
        if let Some(gpu) = &creation.wgpu_render_state {
            gpu.device.set_device_lost_callback(|_, cause| platform::lose_graphics(&cause));
        }
        app.state.perform(Command::Open(if link.is_some() { address.into() } else { BuiltIn::FIRST.into() }));
        // After a broken link, open the default scene and keep the error message.
        if let Some(refusal) = app.state.message.take() {
            app.state.perform(Command::Open(BuiltIn::FIRST.into()));
            app.state.message = Some(refusal);
        }
        let context = creation.egui_ctx.clone();
        platform::on_page_event(move || wake(&context));
        Ok(Box::new(app))
    });
    eframe::WebRunner::new().start(canvas, options, create).await
}

/// Starts the service of this name in a Web Worker.
#[wasm_bindgen]
pub fn serve(name: &str) -> Option<Server> {
    Server::of::<SolverService>(name).or_else(|| Server::of::<MeasurementService>(name))
}
