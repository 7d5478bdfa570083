//! The map from far away, as pictures.
//!
//! A tile of a country holds millions of roads, which are too many to send to a browser. They are
//! drawn here instead, straight from the image's pages, so an answer's size does not depend on them
//! and nothing has to be prepared or kept.

use cairnway_core::{RoadClass, RoadFlags, RoadKind};
use cairnway_formats::bits::{self, BitSource};
use cairnway_formats::grid::{GridPoint, Rect};
use cairnway_formats::header::{Extent, SectionKind};
use cairnway_formats::road_tile::{ArmId, EdgeSlot, RoadTile, TileId};
use cairnway_formats::shape::Shape;
use cairnway_formats::table::StyleRow;
use cairnway_host::Opened;

use super::Site;
use super::atlas::with_tile;
use super::http::{Content, Refusal};
use super::mercator::Square;
use super::plate::{Pen, Pixel, Plate};

/// The pixels across a tile, on a display that has one dot for each pixel.
const SIDE: usize = 512;
const EQUATOR_DECIMETRES: f64 = 400_750_000.0;
/// Latitudes are projected exactly at the borders of this many bands, and linearly within them.
const BANDS: usize = 256;
/// An edge of at most this many pixels is drawn as a dot, and one of at most this many as straight.
const DOT_PIXELS: f32 = 1.0;
const STRAIGHT_PIXELS: f32 = 3.0;
/// In a road tile that spans at most this many pixels, one small street stands for several.
const CROWDED_PIXELS: f32 = 12.0;
const STREETS_A_SAMPLE: u32 = 8;

/// The picture of `square`, for a display with `density` dots to a pixel.
pub(super) fn picture(site: &Site<'_>, square: Square, density: usize) -> Result<Content, Refusal> {
    let image = &site.opened;
    let styles = image.rows::<StyleRow>(image.extent(SectionKind::Styles, Some(0)));
    let mut artist = Artist {
        image,
        roads: image.extent(SectionKind::RoadTiles, None),
        shapes: image.extent(SectionKind::Shapes, None),
        pens: styles.map(|style| pen(style.kind(), square.zoom, density)).collect(),
        projection: Projection::new(image, square, SIDE * density),
        has_lengths: !site.contents.dimacs,
        plate: Plate::new(SIDE * density),
    };
    let index = image.rows::<Rect>(image.extent(SectionKind::Index, None));
    for (id, bounds) in (0..artist.roads.pages).map(TileId).zip(index) {
        if bounds.meets(&artist.projection.area) {
            with_tile(image, artist.roads, id, |tile| artist.draw_tile(id, tile, bounds));
        }
    }
    Ok(Content { kind: "image/png", body: artist.plate.png().map_err(Refusal::bad)?.into() })
}

/// How a road is drawn, if it is.
fn pen(kind: RoadKind, zoom: u8, density: usize) -> Option<Pen> {
    use RoadClass::*;
    let (layer, width) = match kind.class {
        _ if kind.flags.any(RoadFlags::COPY) => return None,
        Ferry | Track | Cycleway | Path | Steps | Service => (0, 0.3),
        _ if kind.flags.any(RoadFlags::LINK) => (0, 1.0),
        Motorway => (2, 1.3),
        Trunk if zoom >= 8 => (2, 1.1),
        Trunk | Primary => (1, 1.3),
        Secondary | Tertiary if zoom >= 10 => (1, 0.7),
        Secondary | Tertiary => (0, 1.6),
        _ => (0, 0.9),
    };
    let thinning = 0.87_f32.powi(12 - i32::from(zoom.min(12)));
    Some(Pen { layer, width: width * thinning * density as f32 })
}

/// From the map's grid to the pixels of one picture.
struct Projection {
    square: Square,
    side: f64,
    /// The grid's south edge, and the distance between its lines, in degrees.
    south: f64,
    step: f64,
    /// The part of the grid that the picture shows.
    area: Rect,
    /// The pixel of the grid's west edge, and the pixels of one step east.
    left: f64,
    pixels_a_step: f64,
    /// The first row of `area`, the bands in one step north, and the pixel of each band's border.
    bottom: f64,
    bands_a_step: f64,
    borders: Vec<f32>,
}

impl Projection {
    fn new(image: &Opened<'_>, square: Square, side: usize) -> Self {
        let (grid, side, margin) = (image.header.grid, side as f64, 0.01);
        let ([corner, _], step) = (grid.corners(), f64::from(grid.step()) / 1e7);
        let (west, south) = (corner.lon_degrees(), corner.lat_degrees());
        let point = |across: f64, down: f64| GridPoint {
            x: ((square.lon(across) - west) / step) as u32,
            y: ((square.lat(down) - south) / step) as u32,
        };
        let (low, high) = (point(-margin, 1.0 + margin), point(1.0 + margin, -margin));
        let (bottom, height) = (f64::from(low.y), f64::from(high.y - low.y) + 1.0);
        let border = |band: usize| {
            let row = bottom + height * band as f64 / BANDS as f64;
            (square.down(south + row * step) * side) as f32
        };
        Self {
            square,
            side,
            south,
            step,
            area: Rect::at(low).union(Rect::at(high)),
            left: square.across(west) * side,
            pixels_a_step: step / 360.0 * square.count() * side,
            bottom,
            bands_a_step: BANDS as f64 / height,
            borders: (0..=BANDS).map(border).collect(),
        }
    }

    fn pixel(&self, GridPoint { x, y }: GridPoint) -> Pixel {
        let band = (f64::from(y) - self.bottom) * self.bands_a_step;
        let down = if band >= 0.0 && band < BANDS as f64 {
            let (below, above) = (self.borders[band as usize], self.borders[band as usize + 1]);
            below + (above - below) * (band - f64::from(band as u32)) as f32
        } else {
            (self.square.down(self.lat(y)) * self.side) as f32
        };
        [(self.left + f64::from(x) * self.pixels_a_step) as f32, down]
    }

    fn lat(&self, row: u32) -> f64 {
        self.south + f64::from(row) * self.step
    }

    fn pixels_a_decimetre(&self, row: u32) -> f32 {
        let parallel = EQUATOR_DECIMETRES * self.lat(row).to_radians().cos().max(1e-3);
        (self.square.count() * self.side / parallel) as f32
    }
}

struct Artist<'a> {
    image: &'a Opened<'a>,
    roads: Extent,
    shapes: Extent,
    /// One for each style.
    pens: Vec<Option<Pen>>,
    projection: Projection,
    /// The lengths in a DIMACS map are weights, which say nothing of an edge's size.
    has_lengths: bool,
    plate: Plate,
}

impl Artist<'_> {
    fn draw_tile(&mut self, id: TileId, tile: RoadTile<'_>, bounds: Rect) {
        let corners = bounds.corners();
        let [low, high] = corners.map(|corner| self.projection.pixel(corner));
        let is_crowded = (high[0] - low[0]).max(low[1] - high[1]) <= CROWDED_PIXELS;
        let scale = self.projection.pixels_a_decimetre(corners[0].y);
        for slot in 0..tile.arms() {
            let arm = ArmId::new(id, slot);
            let Some(edge) = tile.owned_edge(arm) else { continue };
            let Some(&Some(mut pen)) = self.pens.get(tile.style(edge).0 as usize) else { continue };
            if is_crowded && pen.layer == 0 {
                if !edge.number().is_multiple_of(STREETS_A_SAMPLE) {
                    continue;
                }
                pen.width *= STREETS_A_SAMPLE as f32;
            }
            let pixels = if self.has_lengths { tile.length(edge) as f32 * scale } else { f32::MAX };
            if pixels <= DOT_PIXELS {
                self.plate.dot(self.projection.pixel(tile.position(arm)), pixels, pen);
            } else {
                self.draw_edge(tile, (arm, edge), pixels > STRAIGHT_PIXELS, pen);
            }
        }
    }

    /// Returns `None` if the image is damaged, which leaves the edge undrawn.
    fn draw_edge(
        &mut self,
        tile: RoadTile<'_>,
        (arm, edge): (ArmId, EdgeSlot),
        shows_bends: bool,
        pen: Pen,
    ) -> Option<()> {
        let (twin, mut point) = (tile.twin(arm), tile.position(arm));
        let head = match twin.tile() == arm.tile() {
            true => tile.position(twin),
            false => with_tile(self.image, self.roads, twin.tile(), |tile| tile.position(twin))?,
        };
        let mut from = self.projection.pixel(point);
        if shows_bends && let Some(place) = tile.shape(edge) {
            let mut stream = Stream { image: self.image, section: self.shapes, page: place.page };
            let shape = Shape::read(&mut stream, place.bit).ok()?;
            for index in 0..shape.points() {
                point = shape.after(&mut stream, index, point).ok()?;
                let to = self.projection.pixel(point);
                self.plate.line(std::mem::replace(&mut from, to), to, pen);
            }
        }
        self.plate.line(from, self.projection.pixel(head), pen);
        Some(())
    }
}

/// The bits of a section, from one of its pages on.
struct Stream<'a> {
    image: &'a Opened<'a>,
    section: Extent,
    page: u32,
}

impl BitSource for Stream<'_> {
    type Error = ();

    fn bits(&mut self, at: u32, width: u32) -> Result<u32, ()> {
        let page_bits = self.image.size.payload_bits();
        let (first, at) = (self.page.saturating_add(at / page_bits), at % page_bits);
        let page = |index| self.section.page(index).and_then(|it| self.image.page(it)).ok_or(());
        let here = width.min(page_bits - at);
        let mut value = bits::read(page(first)?, at, here);
        if here < width {
            value |= bits::read(page(first.saturating_add(1))?, 0, width - here) << here;
        }
        Ok(value)
    }
}
