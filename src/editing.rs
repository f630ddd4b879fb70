//! Changing a running simulation from another program.

use crate::scene::Action;
use crate::simulation::{Simulation, SimulationError};

impl Simulation {
    /// Changes a key now, from text as `--set` takes it. The change becomes an event of [`scene`](Self::scene).
    ///
    /// After an error, such as a key that cannot change in mid-run, all is as before.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), SimulationError> {
        self.edit(Action::set(key, text)?)
    }

    /// Draws a shape now, given by the lines of a `[[shape]]` table. It becomes an event of [`scene`](Self::scene).
    ///
    /// After an error all is as before.
    pub fn draw(&mut self, shape: &str) -> Result<(), SimulationError> {
        self.edit(Action::draw(shape, self.scene())?)
    }
}
