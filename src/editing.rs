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

#[cfg(test)]
mod tests {
    use crate::{Scene, Simulation};

    #[test]
    fn edits_act_at_once_and_the_written_scene_repeats_them() {
        let mut edited = Simulation::new(Scene::parse("fluid.flow = false\ninterface.width = 0.06").unwrap()).unwrap();
        edited.advance().unwrap();
        edited.set("Interface.Mobility", "1e-3").unwrap();
        edited.draw("kind = 'disc'\ncenter = [1, 0.5]\nradius = 0.3").unwrap();
        assert!(edited.state().sample(1.0, 0.5).unwrap().phi < 0.01);
        assert!(edited.set("domain.width", "3").is_err() && edited.draw("kind = 'disc'").is_err());
        edited.advance().unwrap();

        let mut replay = Simulation::new(Scene::parse(&edited.scene().to_toml()).unwrap()).unwrap();
        (0..2).for_each(|_| replay.advance().unwrap());
        let [edited, replay] = [&edited, &replay].map(|run| run.state().measurements().energy);
        assert!(edited > 0.1 && (edited - replay).abs() < 1e-9);
    }
}
