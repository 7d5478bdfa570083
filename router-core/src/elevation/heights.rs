//! The map's heights at a place, and along the stored route.

use super::edge::{EdgeReader, HeightSections};
use super::sample::Sample;
use crate::error::Error;
use crate::place::{Fraction, Place, Spot};
use crate::route::Walk;
use crate::router::Router;
use crate::storage::Storage;

impl<S: Storage> Router<'_, S> {
    /// Whether the map was built with heights. Some of its roads may still have none.
    pub fn has_heights(&mut self) -> Result<bool, Error> {
        Ok(HeightSections::default().get(&mut self.map)?.is_some())
    }

    /// The height of the road at `place`, in decimetres above sea level. Returns `None` if the
    /// height is unknown there, or if the map has no heights.
    pub fn height(&mut self, place: &Place) -> Result<Option<i32>, Error> {
        let (map, [nearest, ..]) = (&mut self.map, place.spots);
        let Some(sections) = HeightSections::default().get(map)? else { return Ok(None) };
        EdgeReader::new(nearest.arm()).open(map, sections)?.at(map, nearest.fraction())
    }
}

/// A cursor on the stored route's elevation profile. It borrows nothing, and after a read that
/// failed or was late the same call can be made again.
///
/// There is a sample at the start, at each junction, at the end, and wherever the slope changes in
/// between. A map without heights gives no samples.
#[derive(Clone)]
pub struct Heights {
    walk: Walk,
    sections: HeightSections,
    stretch: Option<Stretch>,
    /// The distance of the last sample, once there has been one.
    distance: Option<u32>,
}

/// What is left of one step.
#[derive(Clone, Copy)]
struct Stretch {
    reader: EdgeReader,
    from: Fraction,
    to: Fraction,
}

impl Stretch {
    fn at(spot: Spot) -> Self {
        Self { reader: EdgeReader::new(spot.arm()), from: spot.fraction(), to: spot.fraction() }
    }
}

impl Heights {
    /// The cursor at the start of the stored route.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        let (walk, sections) = (Walk::new(router), HeightSections::default());
        Self { walk, sections, stretch: None, distance: None }
    }

    /// The next sample, or `None` after the destination.
    pub fn next<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
    ) -> Result<Option<Sample>, Error> {
        loop {
            let (map, items) = router.stored_route(self.walk.generation())?;
            let Some(sections) = self.sections.get(map)? else { return Ok(None) };
            let Some(stretch) = &mut self.stretch else {
                self.stretch = match self.distance {
                    None => items.first().map(|begin| Stretch::at(begin.spot())),
                    Some(_) => self.walk.next(router)?.map(|step| Stretch {
                        reader: EdgeReader::new(step.leaves),
                        from: step.from,
                        to: step.to,
                    }),
                };
                if self.stretch.is_none() {
                    return Ok(None);
                }
                continue;
            };
            let edge = stretch.reader.open(map, sections)?;
            let along = edge.next_after(stretch.from).min(stretch.to);
            let height = edge.at(map, along)?;
            let length = along.of(edge.length).saturating_sub(stretch.from.of(edge.length));
            stretch.from = along;
            if along == stretch.to {
                self.stretch = None;
            }
            if length > 0 || self.distance.is_none() {
                let distance = self.distance.unwrap_or(0).saturating_add(length);
                self.distance = Some(distance);
                return Ok(Some(Sample::new(distance, height)));
            }
        }
    }
}
