//! Checks every byte of an image.

use cairnway_core::OpenError;
use cairnway_formats::header::Header;
use cairnway_formats::page;

use crate::SectionContents;
use crate::inspect::Opened;

/// What is wrong with an image.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The file is not an image, or is in a format that this release cannot read.
    #[error("header: {0}")]
    Header(OpenError),
    /// Pages fail their checksums.
    #[error("{section}: the page at byte {offset} is damaged; damaged pages in all: {pages}")]
    Damaged {
        /// The section of the first damaged page.
        section: String,
        /// Where that page starts.
        offset: u64,
        /// The number of damaged pages in the image.
        pages: usize,
    },
    /// The file ends before the image does.
    #[error("{section}: the file is cut short, at {length} of {expected} bytes; copy it again")]
    Truncated {
        /// The section in which it ends.
        section: String,
        /// The length of the file.
        length: u64,
        /// The length that the header gives.
        expected: u64,
    },
    /// The file goes on after the image.
    #[error("the file has {0} bytes after the end of the image")]
    Trailing(u64),
}

/// Checks that `bytes` are one whole image, as it was built.
pub fn verify(bytes: &[u8]) -> Result<(), Fault> {
    let Some(image) = Opened::unchecked(bytes).filter(|_| Header::parse(bytes).is_ok()) else {
        return Err(Fault::Header(Opened::new(bytes).err().unwrap_or(OpenError::CorruptMap)));
    };
    let (length, expected) = (bytes.len() as u64, image.header.image_bytes());
    let is_valid =
        |number: u32, page| page::is_valid(page, image.header.build(), number, page::crc32);

    // The header is page 0, so if it is damaged that is what gets reported, whatever it claims.
    let pages = (0..image.header.pages.get().max(1))
        .map_while(|number| Some((number, image.page(number)?)));
    let mut damaged = pages.filter(|&(number, page)| !is_valid(number, page));
    if let Some((first, _)) = damaged.next() {
        let offset = u64::from(first) * image.size.bytes() as u64;
        return Err(Fault::Damaged {
            section: section_at(&image, offset),
            offset,
            pages: 1 + damaged.count(),
        });
    }
    match length.checked_sub(expected) {
        None => Err(Fault::Truncated { section: section_at(&image, length), length, expected }),
        Some(0) => Opened::new(bytes).map(drop).map_err(Fault::Header),
        Some(extra) => Err(Fault::Trailing(extra)),
    }
}

fn section_at(image: &Opened<'_>, offset: u64) -> String {
    let holds = |section: &SectionContents| {
        (section.offset..section.offset + section.bytes).contains(&offset)
    };
    match image.layout().into_iter().find(holds) {
        Some(SectionContents { name, profile: Some(profile), .. }) => {
            format!("{name} of {profile}")
        }
        Some(section) => section.name,
        None => "no section".into(),
    }
}
