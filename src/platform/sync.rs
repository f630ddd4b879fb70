//! Waiting until a file is on the disk (fsync), where the file system can do that.

use std::io::{self, ErrorKind};

/// The codes for an unsupported operation that have no [`ErrorKind`] of their own: ENOTTY and, on macOS, ENOTSUP; on
/// Windows, ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
const UNSUPPORTED: &[i32] = if cfg!(windows) {
    &[1, 50]
} else if cfg!(target_vendor = "apple") {
    &[25, 45]
} else {
    &[25]
};

/// Filters the result of a sync. Some network file systems, such as SMB on macOS, refuse to sync a file that they have
/// written correctly. Any other error, such as a full disk, means that data is lost, and is kept.
pub fn unless_unsupported(synced: io::Result<()>) -> io::Result<()> {
    synced.or_else(|error| {
        let is_unsupported = matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
            || error.raw_os_error().is_some_and(|code| UNSUPPORTED.contains(&code));
        if is_unsupported { Ok(()) } else { Err(error) }
    })
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_refused_sync_is_no_error_but_lost_data_is() {
        let refused = std::fs::File::open("/dev/null").unwrap().sync_all();
        assert!(refused.is_err() && unless_unsupported(refused).is_ok());
        let is_ignored = |code: i32| unless_unsupported(Err(io::Error::from_raw_os_error(code))).is_ok();
        // ENOTTY, ENOSYS and ENOTSUP; then EIO, ENOSPC and EDQUOT.
        assert_eq!([25, 38, 95, 5, 28, 122].map(is_ignored), [true, true, true, false, false, false]);
    }
}
