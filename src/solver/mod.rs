//! Solving the equations of one step.

mod interrupt;

pub use interrupt::Interrupt;
