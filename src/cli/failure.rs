//! Why a command ends early, and the exit status that says so.

use std::fmt::Display;
use std::process::ExitCode;

use super::console;

#[derive(Debug)]
pub(super) struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    /// The input was good, and the work could not be finished.
    pub fn failed(message: impl Display) -> Self {
        Self { status: 1, message: message.to_string() }
    }

    /// The user must change a file or a flag.
    pub fn bad_input(message: impl Display) -> Self {
        Self { status: 2, message: message.to_string() }
    }

    pub fn report(self) -> ExitCode {
        console::tell(format_args!("error: {}", self.message));
        ExitCode::from(self.status)
    }
}
