//! Everything that was computed: a tree of frames, thinned to fit a memory budget.

use std::sync::Arc;

use super::Snapshot;
use super::memory::Ledger;
use super::message::{Cue, Route};
use crate::scene::{Action, Scene};
use crate::simulation::Measurements;

/// The record of one step or edit. It outlives its snapshot, which a replay can compute again.
pub struct Frame {
    pub measurements: Measurements,
    /// The edit that made this frame from the one before; otherwise a step did.
    pub edit: Option<Arc<Action>>,
    /// Its place on every branch that passes through it.
    index: usize,
    kept: Option<Arc<Snapshot>>,
}

/// One course of events, from the start to its latest frame.
struct Branch {
    /// Places in [`History::frames`]. Branches share the frames from before they part.
    path: Vec<usize>,
    /// The scene with all edits on this branch.
    scene: Arc<Scene>,
}

/// The frames of all branches, one of which is the current one. Indices count along the current branch.
pub struct History {
    start: Arc<Snapshot>,
    /// In the order in which they were computed.
    frames: Vec<Frame>,
    /// The frames besides the start that have a snapshot.
    kept: Vec<usize>,
    branches: Vec<Branch>,
    current: usize,
    ledger: Ledger,
    budget: usize,
}

impl History {
    pub const DEFAULT_BUDGET: usize = 512 << 20;

    pub(super) fn new(start: Arc<Snapshot>, budget: usize) -> Self {
        let mut ledger: Ledger = Ledger::default();
        ledger.add(&start);
        let measurements: Measurements = start.measurements().clone();
        Self {
            frames: vec![Frame { measurements, edit: None, index: 0, kept: Some(Arc::clone(&start)) }],
            kept: Vec::new(),
            branches: vec![Branch { path: vec![0], scene: Arc::clone(&start.scene) }],
            current: 0,
            start,
            ledger,
            budget,
        }
    }

    /// The index of the latest frame.
    pub fn head(&self) -> usize {
        self.path().len() - 1
    }

    /// The frame at an index, or the latest if there are fewer.
    pub fn frame(&self, index: usize) -> &Frame {
        &self.frames[self.path()[index.min(self.head())]]
    }

    /// The frames of a branch, from the start.
    pub fn frames(&self, branch: usize) -> impl ExactSizeIterator<Item = &Frame> + Clone {
        self.branches[branch].path.iter().map(|&frame| &self.frames[frame])
    }

    /// The frame nearest to a time; of several at one time, the last, which has all its edits.
    pub fn index_at(&self, time: f64) -> usize {
        let last_by = |time: f64| {
            self.path().partition_point(|&frame| self.frames[frame].measurements.time <= time).saturating_sub(1)
        };
        let [earlier, later] = [0, 1].map(|offset| self.frame(last_by(time) + offset).measurements.time);
        last_by(if time - earlier <= later - time { earlier } else { later })
    }

    pub fn branch(&self) -> usize {
        self.current
    }

    pub fn branch_count(&self) -> usize {
        self.branches.len()
    }

    /// The scene that repeats the current branch.
    pub fn scene(&self) -> &Scene {
        &self.branches[self.current].scene
    }

    /// The memory in use. It exceeds the budget only if the measurements, the start and the newest state alone do.
    pub fn bytes(&self) -> usize {
        let paths: usize = self.branches.iter().map(|branch| size_of_val(&branch.path[..])).sum();
        self.ledger.bytes() + size_of_val(&self.frames[..]) + paths
    }

    pub(super) fn switch_to(&mut self, branch: usize) {
        self.current = branch.min(self.branches.len() - 1);
    }

    /// Switches to a branch without edits, making one if there is none.
    pub(super) fn switch_to_unedited(&mut self) {
        let is_unedited = |&branch: &usize| self.frames(branch).all(|frame| frame.edit.is_none());
        match (0..self.branches.len()).find(is_unedited) {
            Some(branch) => self.current = branch,
            None => self.fork(0, Arc::clone(&self.start.scene)),
        }
    }

    /// Adds a frame after the one at `index`. If that has a future already, the new frame begins a branch.
    pub(super) fn record(&mut self, index: usize, snapshot: &Arc<Snapshot>, edit: Option<Arc<Action>>) {
        if index < self.head() {
            self.fork(index, Arc::clone(&snapshot.scene));
        }
        let branch: &mut Branch = &mut self.branches[self.current];
        branch.scene = Arc::clone(&snapshot.scene);
        branch.path.push(self.frames.len());
        self.kept.push(self.frames.len());
        self.ledger.add(snapshot);
        let measurements: Measurements = snapshot.measurements().clone();
        self.frames.push(Frame { measurements, edit, index: self.head(), kept: Some(Arc::clone(snapshot)) });
        self.thin();
    }

    /// The way to the frame at `index`, which must be on the branch.
    pub(super) fn route(&self, index: usize) -> Route {
        let kept = |at: usize| Some((at, self.frame(at).kept.as_ref()?));
        let (at, from): (usize, &Arc<Snapshot>) = (0..=index).rev().find_map(kept).unwrap_or((0, &self.start));
        let cue = |frame: &Frame| Cue { kept: frame.kept.clone(), edit: frame.edit.clone() };
        let cues = self.frames(self.current).skip(at + 1).map(cue).collect();
        Route { from: Arc::clone(from), index: at, cues, lead_in: index - at }
    }

    fn path(&self) -> &[usize] {
        &self.branches[self.current].path
    }

    fn fork(&mut self, index: usize, scene: Arc<Scene>) {
        self.branches.push(Branch { path: self.path()[..=index].to_vec(), scene });
        self.current = self.branches.len() - 1;
    }

    /// Drops snapshots until the rest fit: first every other one, then every other of those, the old before the
    /// new. Gaps then grow in proportion to age, so the recent past stays quick to reach.
    fn thin(&mut self) {
        while self.bytes() > self.budget {
            let worth = |place: &usize| {
                let frame: usize = self.kept[*place];
                f64::from(self.frames[frame].index.trailing_zeros()).exp2() / (self.frames.len() - frame) as f64
            };
            let all_but_newest = 0..self.kept.len().saturating_sub(1);
            let Some(place) = all_but_newest.min_by(|a, b| worth(a).total_cmp(&worth(b))) else { return };
            if let Some(snapshot) = self.frames[self.kept.remove(place)].kept.take() {
                self.ledger.remove(&snapshot);
            }
        }
    }
}
