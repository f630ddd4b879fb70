//! Fitting the window to the screen and to the graphics driver.

use std::sync::Arc;

use eframe::egui_wgpu::{WgpuConfiguration, WgpuSetup};
use egui::{Context, Vec2, ViewportCommand};

/// The default size in points.
pub const DEFAULT_SIZE: Vec2 = Vec2::new(1320.0, 780.0);
pub const MIN_SIZE: Vec2 = Vec2::new(320.0, 320.0);

/// The share of a small screen that the window takes, leaving room for its frame and the desktop's bars.
const SCREEN_FRACTION: Vec2 = Vec2::new(0.98, 0.88);

/// Asks the driver for the largest surface that it has.
pub fn graphics() -> WgpuConfiguration {
    let mut configuration = WgpuConfiguration::default();
    if let WgpuSetup::CreateNew(setup) = &mut configuration.wgpu_setup {
        let usual = Arc::clone(&setup.device_descriptor);
        setup.device_descriptor = Arc::new(move |adapter| {
            let mut wanted = usual(adapter);
            wanted.required_limits.max_texture_dimension_2d = adapter.limits().max_texture_dimension_2d;
            wanted
        });
    }
    configuration
}

/// A smaller size for the window, if it is too large for the driver or, when it opens, for the screen.
pub fn fitted(context: &Context, is_opening: bool) -> Option<Vec2> {
    let (size, screen) = (context.content_rect().size(), context.input(|input| input.viewport().monitor_size));
    let drawable = Vec2::splat(context.input(|input| input.max_texture_side) as f32 / context.pixels_per_point());
    let room = screen
        .filter(|screen| is_opening && screen.min_elem() > 1.0)
        .map_or(drawable, |screen| SCREEN_FRACTION * screen);
    (size.x > room.x + 0.5 || size.y > room.y + 0.5).then(|| size.min(room).floor())
}

/// Resizes the window if [`fitted`] finds it too large.
pub fn fit(context: &Context, is_opening: bool) {
    fitted(context, is_opening)
        .into_iter()
        .for_each(|size| context.send_viewport_cmd(ViewportCommand::InnerSize(size)));
}
