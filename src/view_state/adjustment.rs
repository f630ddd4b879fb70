//! Changes to the probes and the plots that leave the run as it is.

use super::ViewState;
use crate::figure::graph::Options;

#[derive(Clone, Debug, PartialEq)]
pub enum Adjustment {
    /// Moves the point probe with this index.
    MoveProbe(usize, [f64; 2]),
    /// Sets the axes and the fit of the plot with this title.
    Plot(String, Options),
}

impl ViewState {
    pub fn adjust(&mut self, adjustment: Adjustment) {
        match adjustment {
            Adjustment::MoveProbe(index, to) => {
                self.probes.points.get_mut(index).into_iter().for_each(|probe| probe.at = to);
            }
            Adjustment::Plot(title, options) => _ = self.plot_options.insert(title, options),
        }
    }
}
