//! Narrow screens, the manual and the command search.
