//! The `async` layer, over drivers that are pending twice for each read.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use aligned::{A4, Aligned};
use block_device_driver::BlockDevice;
use cairnway_core::asynchronous::{AsyncBlocks, AsyncNorFlash, AsyncRouter, AsyncStorage};
use cairnway_core::conditions::{Conditions, Tally, Traffic};
use cairnway_core::round_trip::RoundTrip;
use cairnway_core::{
    AnyError, Auto, Error, Metres, OpenError, Points, Progress, Router, Settings, Snap,
};
use cairnway_testkit::golden;
use embedded_storage_async::nor_flash::{ErrorType, NorFlashErrorKind, ReadNorFlash};

use super::{FROM, TO, cost_on, image, points};

/// The image starts this far into the device.
const START: usize = 3 * 512;

struct Device {
    bytes: Vec<u8>,
    reads: u32,
    is_failing: bool,
}

impl Device {
    fn with(image: &[u8]) -> Self {
        Self { bytes: [&[0xEE; START], image].concat(), reads: 0, is_failing: false }
    }

    fn flash(image: &[u8]) -> AsyncNorFlash<Self> {
        AsyncNorFlash::new(Self::with(image), START as u32..(START + image.len()) as u32).unwrap()
    }

    async fn fill(&mut self, offset: usize, buffer: &mut [u8]) -> Result<(), NorFlashErrorKind> {
        buffer.fill(0xD7);
        let mut polls = 0..2;
        std::future::poll_fn(|_| polls.next().map_or(Poll::Ready(()), |_| Poll::Pending)).await;
        self.reads += 1;
        buffer.copy_from_slice(&self.bytes[offset..][..buffer.len()]);
        if self.is_failing { Err(NorFlashErrorKind::Other) } else { Ok(()) }
    }
}

impl ErrorType for Device {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Device {
    const READ_SIZE: usize = 4;

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        self.fill(offset as usize, bytes).await
    }

    fn capacity(&self) -> usize {
        self.bytes.len()
    }
}

impl BlockDevice<512> for Device {
    type Align = A4;
    type Error = NorFlashErrorKind;

    async fn read(
        &mut self,
        at: u32,
        to: &mut [Aligned<A4, [u8; 512]>],
    ) -> Result<(), Self::Error> {
        self.fill(at as usize * 512, block_device_driver::blocks_to_slice_mut(to)).await
    }

    async fn write(&mut self, _: u32, _: &[Aligned<A4, [u8; 512]>]) -> Result<(), Self::Error> {
        panic!("the router wrote");
    }

    async fn size(&mut self) -> Result<u64, Self::Error> {
        Ok(self.bytes.len() as u64)
    }
}

/// Polls `future` up to `most` times. Returns its output, and how often it was pending.
fn poll<T>(future: impl Future<Output = T>, most: u32) -> Option<(T, u32)> {
    let mut future = pin!(future);
    (0..most).find_map(|count| {
        match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(output) => Some((output, count)),
            Poll::Pending => None,
        }
    })
}

fn finish<T>(future: impl Future<Output = T>) -> T {
    poll(future, 1_000_000).expect("the future never ends").0
}

async fn route_and_draw(
    storage: impl AsyncStorage,
    image: &[u8],
    pages: usize,
) -> Result<(), AnyError> {
    let (mut buffer, mut settings) = (vec![0xA5; 32 << 10], Settings::default());
    let mut prompt = Router::open(image, &mut buffer)?;
    let expected = (prompt.route(FROM, TO)?, prompt.totals()?, points(&mut prompt));
    settings.cache_bytes = Some(pages * 512);
    let mut router = AsyncRouter::open_with(storage, &mut buffer, &settings).await?;
    let (route, totals) = (router.route(FROM, TO).await?, router.totals().await?);
    let (mut cursor, mut line) = (Points::new(&router), Vec::new());
    while let Some(point) = router.run(|router| cursor.next(router)).await? {
        line.push(point);
    }
    assert_eq!((route, totals, line), expected);
    assert_eq!(router.check().await?, None);
    Ok(())
}

#[test]
fn both_drivers_give_the_route_and_every_read_lets_other_tasks_run() {
    let image = image(1, 512);
    let mut flash = Device::flash(&image);
    let (outcome, pending) = poll(route_and_draw(&mut flash, &image, 16), 1_000_000).unwrap();
    assert_eq!(outcome, Ok(()));
    assert!(pending > 2 * flash.flash().reads && flash.flash().reads > 100);
    for pages in [1, 16] {
        let card = AsyncBlocks::new(Device::with(&image), 3..3 + image.len() as u32 / 512);
        assert_eq!(finish(route_and_draw(card, &image, pages)), Ok(()));
    }
}

#[test]
fn a_future_can_be_dropped_in_the_middle_of_a_read_and_a_failure_is_returned() {
    let (image, mut buffer) = (image(1, 512), vec![0; 32 << 10]);
    let mut router = finish(AsyncRouter::open(Device::flash(&image), &mut buffer)).unwrap();
    for polls in 1..12 {
        router.empty_cache();
        assert!(poll(router.route(TO, FROM), polls).is_none());
        assert_eq!(finish(router.route(FROM, TO)).unwrap().cost.0, cost_on(&image));
    }
    router.empty_cache();
    router.storage().inner().flash().is_failing = true;
    assert_eq!(finish(router.route(FROM, TO)), Err(Error::Read));
    assert_eq!(finish(AsyncRouter::open(router.close(), &mut buffer)).err(), Some(OpenError::Read));
}

#[test]
fn checking_finds_the_damaged_pages_even_if_the_router_checks_none() {
    let (mut image, mut buffer) = (image(1, 512), vec![0; 32 << 10]);
    let last = image.len() / 512 - 1;
    [9, last].into_iter().for_each(|page| image[page * 512 + 100] ^= 4);
    for check_pages in [true, false] {
        let mut settings = Settings::default();
        settings.check_pages = check_pages;
        let opening = AsyncRouter::open_with(Device::flash(&image), &mut buffer, &settings);
        let damage = finish(finish(opening).unwrap().check()).unwrap().unwrap();
        assert_eq!((damage.pages, damage.first_page), (2, 9));
    }
}

#[test]
fn traffic_is_read_from_a_second_driver() -> Result<(), AnyError> {
    let ([from, to], mut buffer, mut cache) = (golden::BOUNDS, vec![0; 64 << 10], [0; 4096]);
    let router = &mut Router::open(golden::V1.map, &mut buffer)?;
    let [from, to] = [from, to].map(|at| router.snap(at, &Snap::default()).unwrap());
    let (traffic, mut conditions) =
        (Traffic::open(golden::V1.traffic, &mut cache, router)?, Conditions::default());
    conditions.traffic = Some(&traffic);
    let route = router.search(conditions, from, &[], to)?.finish(router)?;
    let totals = conditions.totals(router)?;

    finish(async {
        let mut router = AsyncRouter::open(Device::flash(golden::V1.map), &mut buffer).await?;
        let file = Device::flash(golden::V1.traffic);
        // With one page of cache, the search has to read the file again.
        let traffic = router.open_traffic(file, &mut cache[..600]).await?;
        let (mut conditions, opening_reads) = (Conditions::default(), traffic.reads());
        conditions.traffic = Some(&traffic);
        let mut search = Router::search(&mut router, conditions, from, &[], to)?;
        let mut progress = Progress::Searching;
        while progress == Progress::Searching {
            progress = router.run_with(&traffic, |router| search.step(router, 9)).await?;
        }
        let mut tally = Tally::new(&router);
        let tallied = router.run_with(&traffic, |it| tally.step(it, &conditions, u32::MAX)).await?;
        assert_eq!((progress, tallied), (Progress::Found(route), Poll::Ready(totals)));
        assert!(traffic.reads() > opening_reads);
        Ok(())
    })
}

#[test]
fn a_round_trip_is_the_same_with_its_reads_awaited() {
    let (map, mut buffer) = (cairnway_testkit::grid(), vec![0xA5; 64 << 10]);
    let (image, request) = (cairnway_testkit::images::image(&map), RoundTrip::new(Metres(1200)));
    let mut prompt = Router::open(image.bytes(), &mut buffer).unwrap();
    let start = prompt.snap(map.at('m'), &Snap::default()).unwrap();
    let expected = prompt.round_trip(Auto::default(), start, &request).unwrap().finish(&mut prompt);
    let found = finish(async {
        let mut router =
            AsyncRouter::open(Device::flash(image.bytes()), &mut buffer).await.unwrap();
        router.round_trip(Auto::default(), start, &request).await
    });
    assert_eq!(found, Ok(expected.unwrap()));
}

#[test]
fn a_search_for_alternatives_goes_on_after_its_future_is_dropped() -> Result<(), AnyError> {
    let (image, mut buffer) = (image(1, 512), vec![0; 64 << 10]);
    let mut router = finish(AsyncRouter::open(Device::flash(&image), &mut buffer))?;
    let [from, to] = [FROM, TO].map(|at| finish(router.snap(at, &Snap::default())).unwrap());
    let (best, method) = (finish(router.route(FROM, TO))?, cairnway_core::Auto::default());
    let mut search = router.alternatives(method, best, (from, &[], to), 2)?;
    assert!(poll(router.find_alternatives(&mut search), 20).is_none());
    let second = finish(router.find_alternatives(&mut search))?[1];
    search.select(&mut router, 2)?;
    assert!(finish(router.totals())? == second.totals && second.totals.cost > best.cost);
    Ok(())
}
