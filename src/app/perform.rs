//! What each command does, and when it can.

use std::path::Path;

use super::App;
use super::command::{Command, SPEEDS};
use super::files::Purpose;
use crate::render::Camera;

impl App {
    pub fn perform(&mut self, context: &egui::Context, command: Command) {
        if !self.can(command) {
            return;
        }
        let cursor: usize = self.session.run().map_or(0, |run| run.cursor);
        match command {
            Command::Open => self.files.ask(Purpose::Open),
            Command::OpenBuiltIn(scene) => self.open(Path::new(scene.name)),
            Command::Save => self.files.ask(Purpose::Save),
            Command::Quit => context.send_viewport_cmd(egui::ViewportCommand::Close),
            Command::PlayOrPause if self.session.is_playing() => self.session.pause(),
            Command::PlayOrPause => self.session.play(),
            Command::StepForward => self.session.step(),
            Command::StepBack => self.session.seek(cursor - 1),
            Command::GoToStart => self.session.seek(0),
            Command::GoToLatest => self.session.seek(usize::MAX),
            Command::Reset => {
                self.session.reset();
                self.view.rescale();
            }
            Command::Speed(place) => self.session.set_speed(SPEEDS[place].0),
            Command::Branch(branch) => self.session.switch_to(branch),
            Command::Use(tool) => self.tools.current = tool,
            Command::Wider => self.tools.brush.widen(1.0),
            Command::Narrower => self.tools.brush.widen(-1.0),
            Command::Show(quantity) => self.view.quantity = quantity,
            Command::Arrows => self.view.shows_arrows ^= true,
            Command::Mesh => self.view.shows_mesh ^= true,
            Command::Rescale => self.view.rescale(),
            Command::ZoomIn => self.camera.magnify(1.5),
            Command::ZoomOut => self.camera.magnify(1.0 / 1.5),
            Command::Fit => self.camera = Camera::default(),
            Command::Theme(theme) => context.set_theme(theme),
        }
        // Panels that were drawn before the command have not seen its effect.
        context.request_repaint();
    }

    pub fn can(&self, command: Command) -> bool {
        let Some(run) = self.session.run() else {
            return matches!(command, Command::Open | Command::OpenBuiltIn(_) | Command::Quit | Command::Theme(_));
        };
        match command {
            Command::StepBack | Command::GoToStart => run.cursor > 0,
            Command::GoToLatest => run.cursor < run.history.head(),
            Command::Show(quantity) => quantity.applies_to(&run.shown.constants),
            Command::Arrows => run.shown.constants.fluid.flow,
            _ => true,
        }
    }

    /// Whether the choice that a command makes is the present one; `None` if it is not a choice.
    pub fn is_chosen(&self, context: &egui::Context, command: Command) -> Option<bool> {
        Some(match command {
            Command::Speed(place) => self.session.speed() == SPEEDS[place].0,
            Command::Branch(branch) => self.session.run()?.history.branch() == branch,
            Command::Use(tool) => self.tools.current == tool,
            Command::Show(quantity) => self.view.quantity == quantity,
            Command::Arrows => self.view.shows_arrows,
            Command::Mesh => self.view.shows_mesh,
            Command::Theme(theme) => context.theme() == theme,
            _ => return None,
        })
    }
}
