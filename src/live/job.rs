//! Work on a thread of its own, whose result is looked for and never waited for.

use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, TryRecvError, bounded};

pub struct Job<T> {
    result: Receiver<T>,
    thread: Option<JoinHandle<()>>,
}

/// The thread could not be started, or it panicked.
#[derive(Debug, thiserror::Error)]
#[error("the work met a fault of its own; please report it")]
pub struct Lost;

impl<T: Send + 'static> Job<T> {
    /// Calls `wake` when the work has ended, in whatever way.
    pub fn spawn(work: impl FnOnce() -> T + Send + 'static, wake: impl FnOnce() + Send + 'static) -> Self {
        let (sender, result) = bounded(1);
        let run = move || {
            _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(move || _ = sender.send(work())));
            wake();
        };
        Self { result, thread: std::thread::Builder::new().name("job".into()).spawn(run).ok() }
    }

    /// The result, once, when it is there.
    pub fn outcome(&self) -> Option<Result<T, Lost>> {
        match self.result.try_recv() {
            Err(TryRecvError::Empty) => None,
            answer => Some(answer.map_err(|_| Lost)),
        }
    }

    /// Waits after all, as a program must before it ends with a file half written.
    pub fn finish(&mut self) {
        self.thread.take().into_iter().for_each(|thread| _ = thread.join());
    }
}
