//! Changes to the probes and the plots that leave the run as it is.

use super::ViewState;

#[derive(Clone, Debug, PartialEq)]
pub enum Adjustment {
    /// Moves the point probe with this index.
    MoveProbe(usize, [f64; 2]),
}

impl ViewState {
    pub fn adjust(&mut self, adjustment: Adjustment) {
        match adjustment {
            Adjustment::MoveProbe(index, to) => {
                self.probes.points.get_mut(index).into_iter().for_each(|probe| probe.at = to);
            }
        }
    }
}
