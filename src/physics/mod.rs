//! The model: its pointwise laws, the weak form of a step, and the integrals that are measured.

mod budget;
mod forms;
mod model;
mod problem;
mod sides;
mod weights;
mod well;

pub use budget::Budget;
pub use forms::Terms;
pub use model::{Chemistry, Model};
pub use problem::{Block, Problem};
pub use sides::{driven_speed, is_isolated};
pub use well::{Well, rest_profile};
