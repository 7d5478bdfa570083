//! Collects the sections, and joins them into an image with its header, checksums and signature.

use cairnway_formats::bits::BitWriter;
use cairnway_formats::grid::Grid;
use cairnway_formats::header::{
    Extent, Header, MAGIC, MAX_ATTRIBUTION, Section, SectionKind, SignatureRow, VERSION,
};
use cairnway_formats::page::{self, BuildId, PageSize};
use cairnway_formats::table::rows_per_page;
use zerocopy::{Immutable, IntoBytes};

use crate::network::Network;
use crate::{Error, Result, SigningKey};

struct Draft {
    kind: SectionKind,
    profile: Option<u8>,
    rows: usize,
    payloads: Vec<Vec<u8>>,
}

pub(super) struct Writer {
    size: PageSize,
    sections: Vec<Draft>,
}

impl Writer {
    pub(super) fn new(size: PageSize) -> Self {
        Self { size, sections: Vec::new() }
    }

    pub(super) fn size(&self) -> PageSize {
        self.size
    }

    pub(super) fn pages(
        &mut self,
        kind: SectionKind,
        profile: Option<u8>,
        rows: usize,
        payloads: Vec<Vec<u8>>,
    ) {
        self.sections.push(Draft { kind, profile, rows, payloads });
    }

    pub(super) fn table<T: IntoBytes + Immutable>(
        &mut self,
        kind: SectionKind,
        profile: Option<u8>,
        rows: &[T],
    ) {
        self.pages(kind, profile, rows.len(), self.rows(rows));
    }

    pub(super) fn stream(
        &mut self,
        kind: SectionKind,
        profile: Option<u8>,
        records: usize,
        stream: BitWriter,
    ) {
        let payloads = stream.finish().chunks(self.size.payload()).map(<[u8]>::to_vec).collect();
        self.pages(kind, profile, records, payloads);
    }

    fn rows<T: IntoBytes + Immutable>(&self, rows: &[T]) -> Vec<Vec<u8>> {
        rows.chunks(rows_per_page::<T>(self.size) as usize)
            .map(|rows| rows.as_bytes().to_vec())
            .collect()
    }

    pub(super) fn finish(
        mut self,
        network: &Network,
        grid: Grid,
        key: Option<&SigningKey>,
    ) -> Result<Vec<u8>> {
        if let Some(key) = key {
            // The key is part of the build id, so two images with one id have the same bytes.
            let row = SignatureRow { signature: [0; 64], key: key.public() };
            self.table(SectionKind::Signature, None, &[row]);
        }
        let source = &network.source;
        Error::within(source.attribution.len(), 0..=MAX_ATTRIBUTION, "bytes of attribution")?;
        let flag = |is_set: bool, flag: u8| if is_set { flag } else { 0 };
        let mut header = Header {
            magic: MAGIC,
            version: VERSION.into(),
            page_bytes: (self.size.bytes() as u16).into(),
            data_date: source.data_date.unwrap_or(0).into(),
            grid,
            sections: (self.sections.len() as u16).into(),
            flags: flag(source.has_coordinates, Header::HAS_COORDINATES)
                | flag(source.lengths_are_weights, Header::LENGTHS_ARE_WEIGHTS)
                | flag(key.is_some(), Header::SIGNED),
            attribution_bytes: source.attribution.len() as u8,
            junctions: (network.junctions.len() as u32).into(),
            edges: (network.edges.len() as u32).into(),
            ..Header::default()
        };

        self.sections.sort_by_key(|draft| {
            (
                draft.kind == SectionKind::Signature,
                !draft.kind.is_required(),
                draft.profile,
                draft.kind as u16,
            )
        });
        let mut pages = 1 + header.directory(self.size).pages as usize;
        let mut directory = Vec::new();
        for draft in &self.sections {
            let extent = Extent {
                first: pages as u32,
                pages: draft.payloads.len() as u32,
                rows: draft.rows as u32,
            };
            directory.push(Section::new(draft.kind, draft.profile, extent));
            pages += draft.payloads.len();
        }
        Error::within(pages, 0..=u32::MAX as usize - 1, "pages")?;
        header.pages = (pages as u32).into();

        let mut image = Vec::with_capacity(pages * self.size.bytes());
        let front = [[header.as_bytes(), source.attribution.as_bytes()].concat()]
            .into_iter()
            .chain(self.rows(&directory));
        for payload in front.chain(self.sections.into_iter().flat_map(|draft| draft.payloads)) {
            let end = image.len() + self.size.bytes();
            image.extend(payload);
            image.resize(end, 0);
        }
        let build = BuildId(xxhash_rust::xxh3::xxh3_64(&image));
        header.build_id = build.0.into();
        image[..size_of::<Header>()].copy_from_slice(header.as_bytes());
        let numbered = (0..).zip(image.chunks_mut(self.size.bytes()));
        numbered.for_each(|(number, page)| page::seal(page, build, number));
        if let Some(key) = key {
            let (signed, last) = image.split_at_mut((pages - 1) * self.size.bytes());
            let row = SignatureRow { signature: key.sign(signed), key: key.public() };
            last[..size_of_val(&row)].copy_from_slice(row.as_bytes());
            page::seal(last, build, pages as u32 - 1);
        }
        Ok(image)
    }
}
