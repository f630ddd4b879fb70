//! Everything that a menu, key, button, tool or script can ask of the window.

mod menus;
mod perform;
mod words;

use std::path::PathBuf;
use std::sync::Arc;

use egui::Theme;
pub use menus::{Entry, menus, pressed};
use toml::Value;

use super::files::Format;
use super::lessons::Lesson;
use super::outlook::{Overlay, Plots, Tab};
use super::panels::dialogs::Shelf;
use super::tools::Tool;
use crate::figure::Range;
use crate::mesh::{Point, Side};
use crate::render::Shading;
use crate::scene::{BuiltIn, Scene, Shape};

/// The playback speeds on offer, as multiples of the scene's own.
pub const SPEEDS: [(f64, &str); 6] =
    [(0.25, "¼×"), (0.5, "½×"), (1.0, "1×"), (2.0, "2×"), (4.0, "4×"), (f64::INFINITY, "Fastest")];

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    New,
    AskToOpen,
    /// A scene, picture or recording.
    Open(PathBuf),
    OpenBuiltIn(&'static BuiltIn),
    /// Replaces the run by a scene, paused at its start.
    Load(Arc<Scene>),
    /// Writes the recording where it was written before, or asks.
    Save,
    AskToWrite(Format),
    Quit,

    Undo,
    Redo,
    Copy,
    Paste,
    /// New values for dotted keys: from now on if they can change in mid-run, and otherwise from the start.
    Set(Vec<(String, Value)>),
    /// A shape of the start if the run has not begun, and otherwise an event.
    Draw(Shape),
    /// Replaces a shape of the start.
    Reshape(usize, Shape),
    DeleteShape,
    ClearShapes,
    EditSide(Side),
    Use(Tool),
    Wider,
    Narrower,
    WatchSmoothing,
    /// By its place among the stages of the smoothing; 0 is the sharp field.
    SmoothingStage(usize),
    LeaveSmoothing,

    PlayOrPause,
    Play,
    StepForward,
    StepBack,
    GoToStart,
    GoToLatest,
    /// Pauses at the frame nearest to a time.
    GoTo(f64),
    Reset,
    /// By its place in [`SPEEDS`].
    Speed(usize),
    Branch(usize),
    NextBranch,
    /// The memory for the history, in MiB.
    Budget(usize),

    /// Chooses the view, 0 or 1, on which the commands for a view act.
    Focus(usize),
    Show(Shading),
    Toggle(Overlay),
    /// Fixes the colours as they are, or lets them follow the field again.
    FixRange,
    SetRange(Range),
    Rescale,
    Split,
    /// Shows another branch beside the current one, or with `None` the current one again.
    Compare(Option<usize>),
    ZoomIn,
    ZoomOut,
    Fit,
    Panel,
    Tab(Tab),
    Plot(Plots),
    OverlayBranches,
    AddProbe(Point),
    RemoveProbe(usize),
    LineProbe([Point; 2]),
    ClearProbes,
    Theme(Theme),
    Larger,
    Smaller,
    AutomaticSize,

    Browse(Shelf),
    Lesson(Arc<Lesson>),
    LeaveLesson,
    Equations,
    Present,
    Hints,
}

impl Command {
    pub fn set(key: impl Into<String>, value: impl Into<Value>) -> Self {
        Self::Set(vec![(key.into(), value.into())])
    }
}
