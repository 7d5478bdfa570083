//! The five sections of the places.

mod dictionary;
mod symbols;

use std::collections::HashMap;

use cairnway_formats::header::SectionKind;
use cairnway_formats::page::PageSize;
use cairnway_formats::places::fold::Folded;
use cairnway_formats::places::houses::{HouseWriter, is_worded};
use cairnway_formats::places::legend::{MAX_TEXT, POSTCODE, Row, SEPARATOR, STREET, TOWN};
use cairnway_formats::places::page::{MAX_AREA_CODES, PageWriter, Record};
use cairnway_formats::places::tree::{self, Branch};
use cairnway_formats::places::{MAX_AREA, MAX_NAME};
use dictionary::Dictionary;
use symbols::Compressor;
use zerocopy::IntoBytes;

use super::writer::Writer;
use crate::network::places::{Names, Place, Places};
use crate::{Error, Result, parallel};

/// Towns of at least this importance have pages of their own.
const MAJOR_TOWN: u8 = 22;

/// The names of a place or of an area as they are stored, and the same compressed.
struct Stored {
    text: Vec<u8>,
    codes: Vec<u8>,
}

impl Stored {
    /// Keeps as many of `names` as fit. `longest` bounds the first name, and `room` all the codes.
    fn new(names: &Names, compressor: &Compressor, [mut longest, room]: [usize; 2]) -> Self {
        let mut kept: Vec<&str> = names.iter().collect();
        loop {
            kept.iter_mut()
                .take(1)
                .for_each(|first| *first = &first[..first.floor_char_boundary(longest)]);
            let text = kept.join(char::from(SEPARATOR).encode_utf8(&mut [0])).into_bytes();
            let codes = compressor.compress(&text);
            match kept.len() {
                _ if text.len() <= MAX_TEXT && codes.len() <= room => return Self { text, codes },
                1 => longest -= 1,
                count => kept.truncate(count - 1),
            }
        }
    }

    fn note_words(&self, dictionary: &mut Dictionary, page: usize) {
        self.text
            .split(|&byte| byte == SEPARATOR)
            .for_each(|name| dictionary.add(name, page as u32));
    }
}

/// Places are stored in layers, and within each in the order of a Hilbert curve. The few pages of the
/// towns then answer for a whole country, and a search by kind reads no streets.
fn order(place: &Place) -> (u8, u64) {
    let layer = match place.class.kinds()[0] {
        TOWN => u8::from(place.class.importance() < MAJOR_TOWN),
        POSTCODE => 2,
        STREET => 3,
        _ => 4,
    };
    (layer, fast_hilbert::xy2h(place.at.x, place.at.y, 26))
}

/// Writes the sections, unless there are no places.
pub(super) fn write(writer: &mut Writer, places: &Places) -> Result<()> {
    if places.list.is_empty() {
        return Ok(());
    }
    let (size, mut list) = (writer.size(), places.list.iter().collect::<Vec<&Place>>());
    list.sort_by_cached_key(|place| order(place));
    let texts: Vec<&[u8]> =
        list.iter().flat_map(|place| place.names.iter()).map(str::as_bytes).collect();
    let compressor = Compressor::for_texts(&texts);
    let names =
        parallel::map(&list, |place| Stored::new(&place.names, &compressor, [MAX_NAME, MAX_TEXT]));
    let mut areas: HashMap<&Names, Stored> = HashMap::new();
    for area in list.iter().flat_map(|place| &place.areas) {
        areas
            .entry(area)
            .or_insert_with(|| Stored::new(area, &compressor, [MAX_AREA, MAX_AREA_CODES]));
    }

    let (mut houses, mut dictionary) = (HouseWriter::new(size), Dictionary::default());
    let (mut pages, mut page, mut branches) =
        (Vec::new(), PageWriter::new(size), Vec::<Branch>::new());
    let mut last_areas = None;
    for (place, name) in list.iter().zip(&names) {
        let own = place.houses.iter().map(|house| (&*house.number, house.at, house.entrance));
        let bytes = houses.push(place.at, own);
        Error::within(bytes.end, 0..=i32::MAX as usize, "bytes of house numbers")?;
        let numbers = place.houses.iter().map(|house| house.number.as_bytes());
        let worded: Vec<&[u8]> = numbers
            .filter(|number| {
                !number.iter().all(u8::is_ascii_digit) && is_worded(&Folded::new(number))
            })
            .collect();
        let record = Record {
            class: place.class,
            at: place.at,
            bounds: place.bounds,
            entrance: place.entrance,
            text: &name.codes,
            areas: place.areas.each_ref().map(|area| &areas[area].codes[..]),
            houses: bytes.start as u32..bytes.end as u32,
            has_named_houses: !worded.is_empty(),
        };
        while !page.push(&record) {
            pages.push(std::mem::replace(&mut page, PageWriter::new(size)).finish());
        }
        name.note_words(&mut dictionary, pages.len());
        worded.into_iter().for_each(|number| dictionary.add(number, pages.len() as u32));
        if last_areas.replace((&place.areas, pages.len())) != Some((&place.areas, pages.len())) {
            place
                .areas
                .iter()
                .for_each(|area| areas[area].note_words(&mut dictionary, pages.len()));
        }
        let kinds = place.class.kinds().into_iter().fold(0, |all, kind| all | tree::kind_bit(kind));
        let branch = Branch::new(place.bounds, kinds, place.class.importance());
        match branches.get_mut(pages.len()) {
            Some(whole) => *whole = whole.union(branch),
            None => branches.push(branch),
        }
    }
    pages.push(page.finish());

    let (words, word_pages) = dictionary.encode(pages.len() as u32, size);
    let named = list.iter().filter(|place| !place.names.is_empty()).count();
    let numbers = list.iter().map(|place| place.houses.len()).sum();
    writer.table(SectionKind::PlaceLegend, None, &legend(&compressor, &places.kinds));
    writer.pages(SectionKind::Places, None, named, pages);
    writer.pages(SectionKind::PlaceTree, None, list.len(), nodes(branches, size));
    writer.pages(SectionKind::PlaceWords, None, words, word_pages);
    writer.pages(SectionKind::Houses, None, numbers, houses.finish());
    Ok(())
}

fn legend(compressor: &Compressor, kinds: &[String]) -> Vec<Row> {
    let mut rows: Vec<Row> = compressor.symbols.0.as_flattened().as_chunks().0.to_vec();
    let padded =
        |name: &String| std::array::from_fn(|at| name.as_bytes().get(at).copied().unwrap_or(0));
    rows.extend(kinds.iter().map(padded));
    rows
}

/// The payloads of the tree whose lowest level has `branches`.
fn nodes(mut branches: Vec<Branch>, size: PageSize) -> Vec<Vec<u8>> {
    let mut levels = Vec::new();
    loop {
        let nodes = || branches.chunks(tree::fan_out(size) as usize);
        levels.push(nodes().map(|node| node.as_bytes().to_vec()).collect::<Vec<_>>());
        branches = nodes().filter_map(|node| node.iter().copied().reduce(Branch::union)).collect();
        if branches.len() == 1 {
            return levels.into_iter().rev().flatten().collect();
        }
    }
}
