//! A value that is computed once for each displayed state, and not at every repaint.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::engine::State;

pub struct PerState<T>(Mutex<Option<(Weak<State>, Arc<T>)>>);

impl<T> PerState<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(None))
    }

    pub fn get(&self, state: &Arc<State>, compute: impl FnOnce() -> T) -> Arc<T> {
        let last = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = last().take().filter(|(of, _)| of.as_ptr() == Arc::as_ptr(state));
        let value = known.map_or_else(|| Arc::new(compute()), |(_, value)| value);
        *last() = Some((Arc::downgrade(state), Arc::clone(&value)));
        value
    }
}
