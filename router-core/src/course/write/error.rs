//! Why a file gives no course.

use core::fmt;

/// Why a file gives no course.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ImportError {
    /// The file is not GPX.
    NotGpx,
    /// The file is compressed, and has to be unpacked first.
    Compressed,
    /// The compressed data is damaged.
    Damaged,
    /// The XML is malformed on this line.
    Malformed(u32),
    /// The point on this line lacks its latitude or its longitude, or is not on the globe.
    BadPosition(u32),
    /// The file ends before its content does.
    Truncated,
    /// The file has no track or route with two points that lie apart.
    NoLine,
    /// The course is longer than 50,000 km, or has more than about 7 million points.
    TooLong,
}

impl fmt::Display for ImportError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotGpx => f.write_str("this is not a GPX file"),
            Self::Compressed => f.write_str("the file is compressed; unpack it first"),
            Self::Damaged => f.write_str("the compressed data is damaged; copy the file again"),
            Self::Malformed(line) => write!(f, "line {line}: the XML is malformed"),
            Self::BadPosition(line) => write!(
                f,
                "line {line}: a point needs a `lat` from -90 to 90 and a `lon` from -180 to 180"
            ),
            Self::Truncated => f.write_str("the file is cut short; export or copy it again"),
            Self::NoLine => f.write_str("it has no track or route with two points that lie apart"),
            Self::TooLong => f.write_str("a course has at most 50,000 km and 7 million points"),
        }
    }
}

impl core::error::Error for ImportError {}
