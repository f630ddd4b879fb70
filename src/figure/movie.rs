//! A movie in the format of its file extension: a GIF, or an MP4 or WebM that ffmpeg encodes.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use image::RgbImage;

use super::Figure;
use super::gif_writer::GifWriter;
use crate::platform::{AtomicFile, IS_BROWSER};

/// The file extensions of videos, which are also ffmpeg's names for their formats.
pub const VIDEO_FORMATS: [&str; 2] = ["mp4", "webm"];

pub const NO_FFMPEG: &str = "MP4 and WebM need the program ffmpeg on the path; install it, or choose GIF";

/// The duration of a video frame, in hundredths of a second.
const FRAME_DURATION: u16 = 4;

pub fn has_ffmpeg() -> bool {
    static IS_FOUND: LazyLock<bool> = LazyLock::new(|| {
        let name = format!("ffmpeg{}", std::env::consts::EXE_SUFFIX);
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(&name).is_file())
    });
    !IS_BROWSER && *IS_FOUND
}

/// If a movie is dropped before it is finished, it leaves no file.
pub enum Movie {
    Gif(Box<GifWriter>),
    Video(Encoder, AtomicFile),
}

/// A running ffmpeg.
pub struct Encoder(Child);

impl Movie {
    /// Starts a movie for frames of this width and height, drawn by `figure`.
    pub fn create(path: &Path, figure: &Figure, (width, height): (u32, u32)) -> io::Result<Self> {
        let extension = path.extension().unwrap_or_default();
        let Some(format) = VIDEO_FORMATS.into_iter().find(|format| extension.eq_ignore_ascii_case(format)) else {
            return Ok(Self::Gif(Box::new(GifWriter::create(path, figure, (width, height))?)));
        };
        let draft = AtomicFile::of(path)?;
        // Without this prefix, ffmpeg treats a name with a colon as a URL.
        let mut target = std::ffi::OsString::from("file:");
        target.push(draft.temporary_path().unwrap_or(path));
        let child = ffmpeg()
            // Without -xerror, ffmpeg reports success even if it could not write the end of the file.
            .args(["-y", "-xerror", "-loglevel", "error", "-f", "rawvideo", "-pixel_format", "rgb24"])
            .args([
                "-video_size",
                &format!("{width}x{height}"),
                "-framerate",
                &(100 / FRAME_DURATION).to_string(),
                "-i",
                "-",
            ])
            // Players need an even width and height, and this pixel format.
            .args(["-vf", "crop=trunc(iw/2)*2:trunc(ih/2)*2", "-pix_fmt", "yuv420p", "-f", format])
            .arg(target)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn();
        Ok(Self::Video(Encoder(child.map_err(|_| io::Error::other(NO_FFMPEG))?), draft))
    }

    /// Adds a frame that is shown for `delay` hundredths of a second.
    pub fn add(&mut self, image: &RgbImage, delay: u16) -> io::Result<()> {
        match self {
            Self::Gif(gif_writer) => gif_writer.add(image, delay),
            Self::Video(encoder, _) => {
                let input = encoder.0.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
                let written = (0..delay.div_ceil(FRAME_DURATION)).try_for_each(|_| input.write_all(image));
                written.or_else(|error| encoder.finish().and(Err(error)))
            }
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Gif(gif_writer) => gif_writer.finish(),
            Self::Video(mut encoder, draft) => encoder.finish().and_then(|()| draft.commit()),
        }
    }
}

/// The command for an ffmpeg in a process group of its own. A terminal sends Ctrl-C to a whole group, and ffmpeg must
/// keep running to encode what was computed.
fn ffmpeg() -> Command {
    #[cfg_attr(not(any(unix, windows)), allow(unused_mut))]
    let mut command = Command::new("ffmpeg");
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    #[cfg(windows)]
    {
        const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
        const CREATE_NO_WINDOW: u32 = 0x800_0000;
        std::os::windows::process::CommandExt::creation_flags(
            &mut command,
            CREATE_NEW_PROCESS_GROUP | CREATE_NO_WINDOW,
        );
    }
    command
}

impl Encoder {
    fn finish(&mut self) -> io::Result<()> {
        self.0.stdin = None;
        let message = self.0.stderr.take().map(io::read_to_string).and_then(Result::ok).unwrap_or_default();
        let status = self.0.wait()?;
        let cause = message.lines().next().map_or_else(|| status.to_string(), String::from);
        let failure = || {
            io::Error::other(format!(
                "ffmpeg has failed ({cause}); check that the disk has free space, or try another format"
            ))
        };
        status.success().then_some(()).ok_or_else(failure)
    }
}

impl Drop for Encoder {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
