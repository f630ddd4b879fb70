//! The first minute: the banner, and the controls of sides and ports.
