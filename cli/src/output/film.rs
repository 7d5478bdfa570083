//! The screens of a drive, as PNG files and as an animation.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cairnway_sim::screen::{Animation, Frame};

use crate::exit::{self, Outcome, Stop};

/// Where frames go.
pub struct Film {
    folder: Option<PathBuf>,
    animation: Option<(PathBuf, Animation)>,
    frames: u32,
}

impl Film {
    /// Makes the folder, if there is to be one.
    pub fn new(folder: Option<&Path>, animation: Option<&Path>) -> Outcome<Self> {
        if let Some(folder) = folder {
            std::fs::create_dir_all(folder).map_err(|cause| Stop::file(folder, cause))?;
        }
        if let Some(path) = animation {
            let kind = path.extension().unwrap_or_default().to_ascii_lowercase();
            if kind != "png" && kind != "apng" {
                return Err(Stop::usage("--animation writes an animated PNG; name it FILE.png"));
            }
        }
        let animation = animation.map(|path| (path.into(), Animation::default()));
        Ok(Self { folder: folder.map(Into::into), animation, frames: 0 })
    }

    /// Whether frames go anywhere.
    pub fn is_wanted(&self) -> bool {
        self.folder.is_some() || self.animation.is_some()
    }

    /// Adds the next frame.
    pub fn add(&mut self, frame: &Frame) -> Outcome {
        self.frames += 1;
        if let Some(folder) = &self.folder {
            let path = folder.join(frame_name(self.frames));
            replace(&path, |out| frame.write_png(out))?;
        }
        match &mut self.animation {
            Some((path, animation)) => animation
                .add(frame)
                .map_err(|it| Stop::file(path, format!("{it}; --every draws fewer"))),
            None => Ok(()),
        }
    }

    /// Writes the animation, if there is one and it has a frame.
    pub fn finish(self) -> Outcome {
        let next = self.folder.as_ref().map(|it| it.join(frame_name(self.frames + 1)));
        if let Some(next) = next.filter(|next| next.exists()) {
            exit::warn_about(&next, ["this frame and those after it are from an earlier drive"]);
        }
        let animation = self.animation.filter(|_| self.frames > 0);
        animation.map_or(Ok(()), |(path, animation)| replace(&path, |out| animation.write(out)))
    }
}

fn frame_name(number: u32) -> String {
    format!("frame-{number:05}.png")
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    cairnway_atomic_file::replace(path, write).map_err(|cause| Stop::file(path, cause))
}
