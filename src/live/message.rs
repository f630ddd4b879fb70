//! What the session and the worker say to each other.

use std::collections::VecDeque;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Kept, Snapshot};
use crate::platform::wire;
use crate::scene::{Action, Scene};

/// Orders are numbered from 1, so that a report can say which of them it follows.
pub type Serial = u64;

#[derive(Serialize, Deserialize)]
pub enum Order {
    /// Drop everything and build the start of a scene.
    Start(#[serde(with = "wire")] Arc<Scene>),
    /// Drop everything and go to a frame of the history.
    Go(Route),
    /// Take steps at this multiple of the scene's playback speed.
    Play(f64),
    Pause,
    Step,
    Edit(Arc<Action>),
    /// The kept state of a frame on the route, by its place on the branch.
    Supply(usize, Kept),
}

/// The way to a frame from the last kept state before it, and the recorded future beyond.
#[derive(Serialize, Deserialize)]
pub struct Route {
    pub from: Arc<Snapshot>,
    /// The place of `from` on its branch.
    pub index: usize,
    /// The frames that follow `from`.
    pub cues: VecDeque<Cue>,
    /// How many of the cues lead to the frame.
    pub lead_in: usize,
}

/// How to get from one recorded frame to the next.
#[derive(Clone, Serialize, Deserialize)]
pub struct Cue {
    /// The next frame's snapshot, which saves computing it.
    pub kept: Option<Kept>,
    /// The edit that made the next frame; otherwise a step did.
    pub edit: Option<Arc<Action>>,
}

#[derive(Serialize, Deserialize)]
pub struct Report {
    /// The last order that the worker had read.
    pub after: Serial,
    pub news: News,
}

#[derive(Serialize, Deserialize)]
pub enum News {
    /// The sharp field of a start that is being built, or one of its smoothing steps.
    Smoothed(Arc<Snapshot>),
    /// The start of a new scene.
    Started(Arc<Snapshot>),
    /// A frame that the history has, by its place on the branch.
    Revisited(usize, Arc<Snapshot>),
    /// A new frame, one step after the last that was reported.
    Stepped(Arc<Snapshot>),
    /// A new frame, made by the edit of an order.
    Edited(Serial, Arc<Action>, Arc<Snapshot>),
    /// The edit of an order could not be made, for this reason.
    Refused(Serial, String),
    Halted(Notice),
    /// The worker has halted and has no state to go on from.
    Stranded(Notice),
    /// Nothing is left to do.
    Idle,
}

/// Why the run stopped or an order was not carried out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Notice {
    /// The solid has just closed the last path from inlet to outlet.
    Clogged,
    /// The scene's end is reached.
    Finished,
    /// A step failed for this reason; the run stands on its last good state.
    Failed(String),
    /// An edit could not be made.
    Refused(String),
    /// The start of a scene could not be built; the run before it is untouched.
    NotStarted(String),
}
