//! Making simulated time follow the clock.

use std::time::Duration;

use crate::platform::Instant;

/// A run may hurry to make up this much lost time, which evens out a slow step. More would look like a jump.
const CATCH_UP: Duration = Duration::from_millis(150);

/// No step is held for longer, whatever the speed, so that a playing run never looks dead.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// When the next step of a playing run may begin.
pub struct Pace {
    /// A multiple of the scene's speed; infinite for as fast as possible.
    factor: f64,
    due: Instant,
}

impl Pace {
    pub fn new(factor: f64, now: Instant) -> Self {
        Self { factor, due: now }
    }

    pub fn restart(&mut self, now: Instant) {
        self.due = now;
    }

    pub fn due(&self) -> Instant {
        self.due
    }

    /// Books a step that began at `began` and is worth `seconds` of the clock at the scene's own speed.
    pub fn book(&mut self, began: Instant, seconds: f64) {
        let worth = Duration::try_from_secs_f64(seconds / self.factor).unwrap_or(LONGEST_WAIT);
        self.due = self.due.max(began.checked_sub(CATCH_UP).unwrap_or(began)) + worth.min(LONGEST_WAIT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_show_lasts_as_long_in_small_steps_as_in_large_ones() {
        let start = Instant::now();
        for steps in [4, 64] {
            let mut pace = Pace::new(2.0, start);
            (0..steps).for_each(|_| pace.book(pace.due(), 8.0 / f64::from(steps)));
            assert_eq!(pace.due() - start, Duration::from_secs(4));
        }
    }

    #[test]
    fn a_long_stall_is_not_made_up() {
        let start = Instant::now();
        let mut pace = Pace::new(1.0, start);
        pace.book(start + Duration::from_secs(60), 1.0);
        assert_eq!(pace.due() - start, Duration::from_secs(61) - CATCH_UP);
    }

    #[test]
    fn extreme_speeds_wait_a_bounded_time() {
        let start = Instant::now();
        for (factor, wait) in [(f64::INFINITY, Duration::ZERO), (1e-300, LONGEST_WAIT), (0.0, LONGEST_WAIT)] {
            let mut pace = Pace::new(factor, start);
            pace.book(start, 1.0);
            assert_eq!(pace.due() - start, wait);
        }
    }
}
