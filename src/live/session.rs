//! The controls of a live run. Every method returns at once; results arrive through [`Session::poll`].

use std::sync::Arc;

use super::link::Link;
use super::message::{News, Notice, Order, Report, Route, Serial};
use super::{History, Snapshot};
use crate::scene::{Action, Scene};

/// A scene that has started, and where the user is in it.
pub struct Run {
    pub history: History,
    /// The index of the frame that the user is at.
    pub cursor: usize,
    /// That frame's snapshot, or the last kept one before it while it is being replayed.
    pub shown: Arc<Snapshot>,
    pub is_replaying: bool,
}

pub struct Session {
    link: Link,
    budget: usize,
    run: Option<Run>,
    /// Counts the scenes that have started.
    generation: usize,
    /// The order that last moved the worker. Reports from before it are about a place that the user has left.
    moved: Serial,
    pending: Vec<(Serial, Arc<Action>)>,
    notice: Option<Notice>,
    speed: f64,
    is_starting: bool,
    is_playing: bool,
    idle_after: Serial,
}

impl Session {
    /// Starts the solver thread. It calls `wake` whenever [`poll`](Self::poll) has something to take in.
    pub fn new(budget: usize, wake: impl Fn() + Send + 'static) -> std::io::Result<Self> {
        Ok(Self {
            link: Link::spawn(Box::new(wake))?,
            budget,
            run: None,
            generation: 0,
            moved: 0,
            pending: Vec::new(),
            notice: None,
            speed: 1.0,
            is_starting: false,
            is_playing: false,
            idle_after: 0,
        })
    }

    pub fn run(&self) -> Option<&Run> {
        self.run.as_ref()
    }

    /// A number that changes whenever another scene has started.
    pub fn generation(&self) -> usize {
        self.generation
    }

    /// The edits that the shown snapshot does not have yet, oldest first.
    pub fn pending(&self) -> impl DoubleEndedIterator<Item = &Action> {
        self.pending.iter().map(|(_, action)| &**action)
    }

    pub fn notice(&self) -> Option<&Notice> {
        self.notice.as_ref()
    }

    pub fn speed(&self) -> f64 {
        self.speed
    }

    pub fn is_starting(&self) -> bool {
        self.is_starting
    }

    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    /// Whether the worker has carried out every order and is at rest.
    pub fn is_idle(&self) -> bool {
        self.idle_after == self.link.last()
    }

    /// Builds the start of a scene, paused. The run so far stays until that has succeeded.
    pub fn open(&mut self, scene: Scene) {
        self.move_worker(Order::Start(Box::new(scene)));
        self.is_starting = true;
    }

    /// Plays what is recorded after the cursor, then computes on.
    pub fn play(&mut self) {
        (self.is_playing, self.notice) = (true, None);
        self.link.send(Order::Play(self.speed));
    }

    pub fn pause(&mut self) {
        self.is_playing = false;
        self.link.send(Order::Pause);
    }

    /// Sets the multiple of the scene's playback speed; infinity is as fast as the machine can.
    pub fn set_speed(&mut self, speed: f64) {
        self.speed = speed;
        if self.is_playing {
            self.link.send(Order::Play(speed));
        }
    }

    /// Pauses, one frame further on.
    pub fn step(&mut self) {
        if self.is_playing {
            self.pause();
        }
        self.notice = None;
        self.link.send(Order::Step);
    }

    /// Changes the present. In the past this begins a branch.
    pub fn edit(&mut self, action: Action) {
        if !self.is_starting {
            let action: Arc<Action> = Arc::new(action);
            self.pending.push((self.link.send(Order::Edit(Arc::clone(&action))), action));
            self.notice = None;
        }
    }

    /// Pauses at a frame of the current branch.
    pub fn seek(&mut self, index: usize) {
        let Some(run) = &mut self.run else { return };
        run.cursor = index.min(run.history.head());
        let route: Route = run.history.route(run.cursor);
        (run.shown, run.is_replaying) = (Arc::clone(&route.from), route.lead_in > 0);
        self.move_worker(Order::Go(route));
    }

    /// Pauses on another branch, as near to the present time as it reaches.
    pub fn switch_to(&mut self, branch: usize) {
        let Some(run) = &mut self.run else { return };
        let time: f64 = run.history.frame(run.cursor).measurements.time;
        run.history.switch_to(branch);
        let index: usize = run.history.index_at(time);
        self.seek(index);
    }

    /// Goes to the start of the scene as it was opened. What was done since stays on its branch.
    pub fn reset(&mut self) {
        let Some(run) = &mut self.run else { return };
        let was_playing: bool = self.is_playing;
        run.history.switch_to_unedited();
        self.seek(0);
        if was_playing {
            self.play();
        }
    }

    pub fn dismiss_notice(&mut self) {
        self.notice = None;
    }

    /// Takes in what the worker has reported.
    pub fn poll(&mut self) {
        for report in self.link.receive() {
            if report.after >= self.moved {
                self.take_in(report);
            }
        }
    }

    fn move_worker(&mut self, order: Order) {
        self.moved = self.link.send(order);
        self.pending.clear();
        (self.is_playing, self.is_starting, self.notice) = (false, false, None);
    }

    fn take_in(&mut self, Report { after, news }: Report) {
        match news {
            News::Started(shown) => {
                let history: History = History::new(Arc::clone(&shown), self.budget);
                self.run = Some(Run { history, cursor: 0, shown, is_replaying: false });
                (self.is_starting, self.generation) = (false, self.generation + 1);
            }
            News::Revisited(index, snapshot) => {
                if let Some(run) = &mut self.run {
                    (run.cursor, run.shown, run.is_replaying) = (index, snapshot, false);
                }
            }
            News::Stepped(snapshot) => self.record(snapshot, None),
            News::Edited(serial, action, snapshot) => {
                self.pending.retain(|(pending, _)| *pending > serial);
                self.record(snapshot, Some(action));
            }
            News::Refused(serial, reason) => {
                self.pending.retain(|(pending, _)| *pending > serial);
                self.notice = Some(Notice::Refused(reason));
            }
            News::Halted(notice) => {
                if self.is_starting {
                    // The worker let go of the old run to start the new one.
                    self.seek(self.run.as_ref().map_or(0, |run| run.cursor));
                    self.is_starting = false;
                }
                self.notice = Some(notice);
            }
            News::Idle => {
                self.idle_after = after;
                self.is_playing &= !self.is_idle();
            }
        }
    }

    fn record(&mut self, snapshot: Arc<Snapshot>, edit: Option<Arc<Action>>) {
        if let Some(run) = &mut self.run {
            run.history.record(run.cursor, &snapshot, edit);
            (run.cursor, run.shown) = (run.history.head(), snapshot);
        }
    }
}
