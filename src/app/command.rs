//! Everything that a menu, key or button can ask for, each described once.

use egui::{Key, KeyboardShortcut, Modifiers, Theme};

use super::tools::Tool;
use crate::render::Quantity;
use crate::scene::BuiltIn;

/// The playback speeds on offer, as multiples of the scene's own.
pub const SPEEDS: [(f64, &str); 6] =
    [(0.25, "¼×"), (0.5, "½×"), (1.0, "1×"), (2.0, "2×"), (4.0, "4×"), (f64::INFINITY, "Fastest")];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Open,
    OpenBuiltIn(&'static BuiltIn),
    Save,
    Quit,
    PlayOrPause,
    StepForward,
    StepBack,
    GoToStart,
    GoToLatest,
    Reset,
    /// By its place in [`SPEEDS`].
    Speed(usize),
    Branch(usize),
    Use(Tool),
    Wider,
    Narrower,
    Show(Quantity),
    Arrows,
    Mesh,
    Rescale,
    ZoomIn,
    ZoomOut,
    Fit,
    Theme(Theme),
}

/// The title of a menu, and its groups of entries.
pub type Menu = (&'static str, Vec<Vec<Command>>);

impl Command {
    /// The menu bar. Keys are looked up through it, so no command has a key and no entry.
    pub fn menus() -> [Menu; 5] {
        use Command::*;
        let time: Vec<Vec<Command>> = vec![
            vec![PlayOrPause, StepForward, StepBack],
            vec![GoToStart, GoToLatest, Reset],
            (0..SPEEDS.len()).map(Speed).collect(),
        ];
        let view: Vec<Vec<Command>> = vec![
            Quantity::ALL.map(Show).into(),
            vec![Arrows, Mesh, Rescale],
            vec![ZoomIn, ZoomOut, Fit],
            vec![Theme(egui::Theme::Dark), Theme(egui::Theme::Light)],
        ];
        [
            ("File", vec![vec![Open, Save], vec![Quit]]),
            ("Scenes", vec![BuiltIn::all().iter().map(OpenBuiltIn).collect()]),
            ("Run", time),
            ("Draw", vec![Tool::ALL.map(Use).into(), vec![Wider, Narrower]]),
            ("View", view),
        ]
    }

    /// The commands whose keys were pressed in this frame.
    pub fn pressed(context: &egui::Context) -> Vec<Command> {
        if !context.input(|input| input.events.iter().any(|event| matches!(event, egui::Event::Key { .. }))) {
            return Vec::new();
        }
        // Whoever has tabbed to a control works it with these keys.
        let has_focus: bool = context.memory(|memory| memory.focused().is_some());
        let is_free = |key: &KeyboardShortcut| {
            !has_focus || !matches!(key.logical_key, Key::Space | Key::ArrowLeft | Key::ArrowRight)
        };
        let presses = |command: Command| {
            let count = |key: KeyboardShortcut| {
                context.input_mut(|input| input.count_and_consume_key(key.modifiers, key.logical_key))
            };
            std::iter::repeat_n(command, command.shortcut().filter(is_free).map_or(0, count))
        };
        Self::menus().into_iter().flat_map(|(_, groups)| groups).flatten().flat_map(presses).collect()
    }

    /// Its name, and a sentence on what it does.
    pub fn words(self, is_playing: bool) -> (String, &'static str) {
        let (label, help): (&str, &'static str) = match self {
            Self::Open => ("Open…", "Open a scene file"),
            Self::OpenBuiltIn(scene) => (scene.name, scene.description()),
            Self::Save => ("Save scene…", "Save the scene with the strokes and slider moves of this branch"),
            Self::Quit => ("Quit", "Close Dripstone"),
            Self::PlayOrPause if is_playing => ("Pause", "Stop the clock"),
            Self::PlayOrPause => ("Play", "Go on from the time that is shown"),
            Self::StepForward => ("Step forward", "Take one time step"),
            Self::StepBack => ("Step back", "Go back by one step or edit"),
            Self::GoToStart => ("Go to start", "Rewind to t = 0; playing then repeats this branch"),
            Self::GoToLatest => ("Go to latest", "Go to the last state of this branch"),
            Self::Reset => ("Reset", "Start again without your edits, which stay on their branch"),
            Self::Speed(place) => (SPEEDS[place].1, "How fast simulated time passes; the steps stay the same"),
            Self::Branch(branch) => return (format!("Branch {}", branch + 1), "Switch to this course of events"),
            Self::Use(tool) => (tool.name(), tool.help()),
            Self::Wider => ("Wider brush", "Widen the brush and the eraser"),
            Self::Narrower => ("Narrower brush", "Narrow the brush and the eraser, down to 4 ε"),
            Self::Show(quantity) => (quantity.name(), quantity.meaning()),
            Self::Arrows => ("Arrows", "Arrows of the flow f·v; their length goes with the root of the speed"),
            Self::Mesh => ("Mesh", "The triangles of the adaptive mesh"),
            Self::Rescale => ("Rescale", "Fit the colours and the arrows to the state that is shown"),
            Self::ZoomIn => ("Zoom in", "The mouse wheel zooms too"),
            Self::ZoomOut => ("Zoom out", "The mouse wheel zooms too"),
            Self::Fit => ("Fit", "Show the whole box"),
            Self::Theme(Theme::Dark) => ("Dark theme", "For a screen"),
            Self::Theme(Theme::Light) => ("Light theme", "For a projector or a bright room"),
        };
        (label.into(), help)
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        let key: Key = match self {
            Self::Open => Key::O,
            Self::Save => Key::S,
            Self::Quit => Key::Q,
            Self::PlayOrPause => Key::Space,
            Self::StepForward => Key::ArrowRight,
            Self::StepBack => Key::ArrowLeft,
            Self::GoToStart => Key::Home,
            Self::GoToLatest => Key::End,
            Self::Reset => Key::R,
            Self::Use(tool) => tool.key(),
            Self::Wider => Key::CloseBracket,
            Self::Narrower => Key::OpenBracket,
            Self::Show(quantity) => Key::from_name(&(quantity as usize + 1).to_string())?,
            Self::Arrows => Key::A,
            Self::Mesh => Key::M,
            Self::Rescale => Key::C,
            Self::ZoomIn => Key::Plus,
            Self::ZoomOut => Key::Minus,
            Self::Fit => Key::F,
            Self::OpenBuiltIn(_) | Self::Speed(_) | Self::Branch(_) | Self::Theme(_) => return None,
        };
        let is_of_files: bool = matches!(self, Self::Open | Self::Save | Self::Quit);
        Some(KeyboardShortcut::new(if is_of_files { Modifiers::COMMAND } else { Modifiers::NONE }, key))
    }
}
