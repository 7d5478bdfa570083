//! A display's pixels, and their PNG files.

use std::convert::Infallible;
use std::io::{self, Write};

use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;

/// One picture of a screen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    size: Size,
    /// Red, green and blue, row by row.
    bytes: Vec<u8>,
}

impl Frame {
    pub(super) fn new(size: Size, colour: Rgb888) -> Self {
        let pixels = (size.width * size.height) as usize;
        Self { size, bytes: [colour.r(), colour.g(), colour.b()].repeat(pixels) }
    }

    /// The red, green and blue of each pixel, row by row.
    pub fn pixels(&self) -> &[[u8; 3]] {
        self.bytes.as_chunks().0
    }

    /// Adds a frame of the same width below this one.
    pub(crate) fn append(&mut self, other: &Self) {
        self.size.height += other.size.height;
        self.bytes.extend(&other.bytes);
    }

    /// Writes it as a PNG file.
    pub fn write_png(&self, out: impl Write) -> io::Result<()> {
        let mut writer = encoder(out, self.size).write_header()?;
        writer.write_image_data(&self.bytes)?;
        Ok(writer.finish()?)
    }
}

fn encoder<W: Write>(out: W, size: Size) -> png::Encoder<'static, W> {
    let mut encoder = png::Encoder::new(out, size.width, size.height);
    encoder.set_color(png::ColorType::Rgb);
    // Flat colours repeat exactly, which filters only hide.
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder.set_filter(png::Filter::NoFilter);
    encoder
}

/// Frames of one size, for an animated PNG. They are kept compressed, since the file has to start
/// with their count.
#[derive(Default)]
pub struct Animation {
    size: Size,
    frames: Vec<Vec<u8>>,
    bytes: usize,
}

impl Animation {
    /// The most frames: over five hours of fixes.
    pub const MAX_FRAMES: usize = 20_000;
    /// The most bytes of all the compressed frames.
    pub const MAX_BYTES: usize = 1 << 30;

    /// Adds the next frame.
    pub fn add(&mut self, frame: &Frame) -> io::Result<()> {
        if self.frames.len() == Self::MAX_FRAMES || self.bytes > Self::MAX_BYTES {
            let (frames, size) = (Self::MAX_FRAMES, Self::MAX_BYTES >> 30);
            let limit = format!("an animation has at most {frames} frames and {size} GiB");
            return Err(io::Error::other(limit));
        }
        let mut png = Vec::new();
        frame.write_png(&mut png)?;
        // The copy is no larger than it must be, and fails cleanly if memory has run out.
        let mut kept = Vec::new();
        kept.try_reserve_exact(png.len())?;
        kept.extend(png);
        (self.size, self.bytes) = (frame.size, self.bytes + kept.len());
        self.frames.push(kept);
        Ok(())
    }

    /// Writes a loop of ten frames to the second.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut encoder = encoder(out, self.size);
        encoder.set_animated(self.frames.len() as u32, 0)?;
        encoder.set_frame_delay(1, 10)?;
        let (mut writer, mut frame) =
            (encoder.write_header()?, Frame::new(self.size, Rgb888::BLACK));
        for png in &self.frames {
            png::Decoder::new(io::Cursor::new(png)).read_info()?.next_frame(&mut frame.bytes)?;
            writer.write_image_data(&frame.bytes)?;
        }
        Ok(writer.finish()?)
    }
}

impl OriginDimensions for Frame {
    fn size(&self) -> Size {
        self.size
    }
}

impl DrawTarget for Frame {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I>(&mut self, pixels: I) -> Result<(), Infallible>
    where
        I: IntoIterator<Item = Pixel<Rgb888>>,
    {
        let (Size { width, height }, rows) = (self.size, self.bytes.as_chunks_mut().0);
        for Pixel(Point { x, y }, colour) in pixels {
            if (x as u32) < width && (y as u32) < height {
                rows[(y as u32 * width + x as u32) as usize] = [colour.r(), colour.g(), colour.b()];
            }
        }
        Ok(())
    }
}
