//! Opens a traffic file and checks all of it, at once or in steps.

use core::task::Poll;

use cairnway_formats::header::Extent;
use cairnway_formats::page::{BuildId, SECTOR};
use cairnway_formats::table::rows_per_page;
use cairnway_formats::traffic::{
    EdgeRow, Fence, Header, MAGIC, MAX_DELAY, PAGE, PointRow, VERSION, WEEK,
};

use super::traffic::{Traffic, TrafficError};
use crate::pages::Pages;
use crate::router::Router;
use crate::storage::Storage;

const FIRST_PAGE: Extent = Extent { first: 0, pages: 1, rows: 1 };

/// A traffic file that is being opened in steps. Its reads may be late.
#[must_use = "it does nothing until it is stepped"]
pub struct UncheckedTraffic<'b, S> {
    pub(crate) traffic: Traffic<'b, S>,
    stage: CheckStage,
}

#[derive(Clone, Copy)]
enum CheckStage {
    /// The header is read unchecked, since it has the id that the checksums depend on.
    Identity,
    Header,
    /// The next edge, the arm of the one before, and the row at which its points must start.
    Edges {
        row: u32,
        before: Option<u32>,
        first_point: u32,
    },
    Done,
}

impl<'b, S: Storage> Traffic<'b, S> {
    /// Opens the traffic file in `storage` for the map and the profile that `router` has open, and
    /// checks all of it. `buffer` caches its pages. 4 KiB is enough for that, or 256 bytes on
    /// mapped storage.
    ///
    /// This waits for its reads. [`UncheckedTraffic`] does the same work in steps.
    pub fn open<M: Storage>(
        storage: S,
        buffer: &'b mut [u8],
        router: &Router<'_, M>,
    ) -> Result<Self, TrafficError> {
        UncheckedTraffic::new(storage, buffer, router)?.finish()
    }
}

impl<'b, S: Storage> UncheckedTraffic<'b, S> {
    /// Begins what [`Traffic::open`] does. This reads nothing.
    pub fn new<M: Storage>(
        storage: S,
        buffer: &'b mut [u8],
        router: &Router<'_, M>,
    ) -> Result<Self, TrafficError> {
        if storage.size() < SECTOR as u64 {
            return Err(TrafficError::NotAnOverlay);
        }
        let (_, words, _) = bytemuck::pod_align_to_mut::<u8, u32>(buffer);
        // Each cached page has a tag of 8 bytes beside it.
        let bytes = size_of_val(words) - size_of_val(words) / 64;
        let (mut pages, _) = Pages::new(storage, (PAGE, BuildId::default()), false, words, bytes)
            .or(Err(TrafficError::OutOfMemory))?;
        pages.forget();
        Ok(Self {
            traffic: Traffic::empty(pages, router.map.serves()),
            stage: CheckStage::Identity,
        })
    }

    /// Checks at most `edges` more of the file's edges, and at least one. It is ready after the
    /// last. After a late or a failed read it can be called again.
    pub fn step(&mut self, edges: u32) -> Result<Poll<()>, TrafficError> {
        for _ in 0..edges.max(1) {
            self.stage = match self.stage {
                CheckStage::Identity => self.identify()?,
                CheckStage::Header => self.read_header()?,
                CheckStage::Edges { row, before, first_point } => {
                    self.check_edge(row, before, first_point)?
                }
                CheckStage::Done => return Ok(Poll::Ready(())),
            };
        }
        Ok(Poll::Pending)
    }

    /// Checks whatever is left, waiting for its reads, and gives the open file.
    pub fn finish(mut self) -> Result<Traffic<'b, S>, TrafficError> {
        self.traffic.pages.get_mut().cancel_read();
        self.traffic.pages.get_mut().set_waiting(true);
        while self.step(u32::MAX)?.is_pending() {}
        self.traffic.pages.get_mut().set_waiting(false);
        Ok(self.traffic)
    }

    /// Stops any late read, and gives the storage back.
    pub fn close(self) -> S {
        self.traffic.close()
    }

    fn identify(&mut self) -> Result<CheckStage, TrafficError> {
        let pages = self.traffic.pages.get_mut();
        let header: Header = pages.row(FIRST_PAGE, 0)?;
        if header.magic != MAGIC || header.version != VERSION {
            return Err(TrafficError::NotAnOverlay);
        }
        pages.set_identity((PAGE, BuildId(header.id.get())));
        pages.begin_checking();
        self.traffic.id = header.id.get();
        Ok(CheckStage::Header)
    }

    fn read_header(&mut self) -> Result<CheckStage, TrafficError> {
        let Traffic { pages, serves: (build, profile), fences, edges, points, .. } =
            &mut self.traffic;
        let header: Header = pages.get_mut().row(FIRST_PAGE, 0)?;
        if header.map != build.0 {
            return Err(TrafficError::OtherMap(header.map.get()));
        }
        if header.profile != u16::from(*profile) {
            return Err(TrafficError::OtherProfile(header.profile.get()));
        }
        [*fences, *edges, *points] = header.tables();
        if pages.get_mut().storage.size() < u64::from(points.first + points.pages) * SECTOR as u64 {
            return Err(TrafficError::Corrupt);
        }
        Ok(CheckStage::Edges { row: 0, before: None, first_point: 0 })
    }

    fn check_edge(
        &mut self,
        row: u32,
        before: Option<u32>,
        first_point: u32,
    ) -> Result<CheckStage, TrafficError> {
        let (stride, each) = (self.traffic.stride(), rows_per_page::<EdgeRow>(PAGE));
        let Traffic { pages, fences, edges, points, samples, .. } = &mut self.traffic;
        if row == edges.rows {
            let is_whole = first_point == points.rows;
            return if is_whole { Ok(CheckStage::Done) } else { Err(TrafficError::Corrupt) };
        }
        let pages = pages.get_mut();
        let edge: EdgeRow = pages.row(*edges, row)?;
        if row.is_multiple_of(each) {
            let fence = row / each;
            if pages.row::<Fence>(*fences, fence)? != edge.arm {
                return Err(TrafficError::Corrupt);
            }
            let sample = fence.checked_div(stride).filter(|sample| sample * stride == fence);
            if let Some(sample) = sample.and_then(|sample| samples.get_mut(sample as usize)) {
                *sample = edge.arm.get();
            }
        }
        let is_live = edge.live <= MAX_DELAY || edge.live >= EdgeRow::CLOSED;
        if !is_live || before >= Some(edge.arm.get()) || edge.first_point != first_point {
            return Err(TrafficError::Corrupt);
        }
        let count = u32::from(edge.points.get());
        for index in 0..count {
            let point: PointRow = pages.row(*points, first_point.saturating_add(index))?;
            let next: PointRow =
                pages.row(*points, first_point.saturating_add((index + 1) % count))?;
            if point.moment >= WEEK
                || point.delay > MAX_DELAY
                || (index + 1 < count && next.moment <= point.moment)
            {
                return Err(TrafficError::Corrupt);
            }
            if !point.is_first_in_first_out(&next) {
                return Err(TrafficError::NotFirstInFirstOut);
            }
        }
        let (before, first_point) = (Some(edge.arm.get()), first_point.saturating_add(count));
        Ok(CheckStage::Edges { row: row + 1, before, first_point })
    }
}
