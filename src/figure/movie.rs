//! A film in the format that its name asks for: a GIF, or with ffmpeg an MP4 or WebM.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use image::RgbImage;

use super::Figure;
use super::film::Film;
use crate::platform::{Draft, IS_BROWSER};

/// The endings of a video, which are also ffmpeg's names of their formats.
pub const VIDEOS: [&str; 2] = ["mp4", "webm"];

pub const NO_FFMPEG: &str = "MP4 and WebM need the program ffmpeg on the path; install it, or choose GIF";

/// A frame of a video lasts so many hundredths of a second.
const TICK: u16 = 4;

pub fn has_ffmpeg() -> bool {
    static IS_FOUND: LazyLock<bool> = LazyLock::new(|| {
        let name = format!("ffmpeg{}", std::env::consts::EXE_SUFFIX);
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(&name).is_file())
    });
    !IS_BROWSER && *IS_FOUND
}

/// Dropped before it is finished, it leaves no file.
pub enum Movie {
    Gif(Box<Film>),
    Video(Encoder, Draft),
}

/// A running ffmpeg.
pub struct Encoder(Child);

impl Movie {
    /// For frames of this width and height, drawn by `figure`.
    pub fn create(path: &Path, figure: &Figure, (width, height): (u32, u32)) -> io::Result<Self> {
        let ending = path.extension().unwrap_or_default();
        let Some(format) = VIDEOS.into_iter().find(|format| ending.eq_ignore_ascii_case(format)) else {
            return Ok(Self::Gif(Box::new(Film::create(path, figure, (width, height))?)));
        };
        let draft = Draft::of(path)?;
        // Without this prefix, ffmpeg takes a name with a colon for an address.
        let mut target = std::ffi::OsString::from("file:");
        target.push(draft.place().unwrap_or(path));
        let child = Command::new("ffmpeg")
            .args(["-y", "-loglevel", "fatal", "-f", "rawvideo", "-pixel_format", "rgb24"])
            .args(["-video_size", &format!("{width}x{height}"), "-framerate", &(100 / TICK).to_string(), "-i", "-"])
            // Players want even sides and this kind of pixel.
            .args(["-vf", "crop=trunc(iw/2)*2:trunc(ih/2)*2", "-pix_fmt", "yuv420p", "-f", format])
            .arg(target)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn();
        Ok(Self::Video(Encoder(child.map_err(|_| io::Error::other(NO_FFMPEG))?), draft))
    }

    /// Adds a frame that is shown for so many hundredths of a second.
    pub fn add(&mut self, image: &RgbImage, delay: u16) -> io::Result<()> {
        match self {
            Self::Gif(film) => film.add(image, delay),
            Self::Video(encoder, _) => {
                let input = encoder.0.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
                let written = (0..delay.div_ceil(TICK)).try_for_each(|_| input.write_all(image));
                written.or_else(|error| encoder.finish().and(Err(error)))
            }
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Gif(film) => film.finish(),
            Self::Video(mut encoder, draft) => encoder.finish().and_then(|()| draft.commit()),
        }
    }
}

impl Encoder {
    fn finish(&mut self) -> io::Result<()> {
        self.0.stdin = None;
        let said = self.0.stderr.take().map(io::read_to_string).and_then(Result::ok).unwrap_or_default();
        let status = self.0.wait()?;
        let failure = || io::Error::other(format!("ffmpeg has failed ({status}) {}; try another format", said.trim()));
        status.success().then_some(()).ok_or_else(failure)
    }
}

impl Drop for Encoder {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
