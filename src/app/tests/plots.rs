//! Plots, their names and colours, and their exports.
