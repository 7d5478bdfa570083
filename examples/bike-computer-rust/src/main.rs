//! A bike computer: it reads a receiver's NMEA, guides to one destination, and draws the map.
//!
//! Three tasks share the processor. Every read of the card is awaited and every long call is made
//! in steps, so the receiver and the watchdog are served while a route is found or a frame drawn.

#![no_std]
#![no_main]

mod board;
mod chart;
mod letters;
mod map;
mod screen;

use board::{Receiver, Watchdog};
use cairnway_core::asynchronous::{AsyncBlocks, AsyncRouter};
use cairnway_core::guidance::{Fix, Navigator, Nmea, Stage, Time};
use cairnway_core::{AnyError, Auto, Coordinate, Error, Place, Settings, Snap};
use embassy_executor::Spawner;
use embassy_futures::yield_now;
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;
use embassy_sync::channel::Channel;
use map::{Map, call, retry};
use screen::Screen;
use static_cell::StaticCell;

/// The work of the navigator between two yields.
const SCANS_A_STEP: u32 = 32;

/// The receiver's fixes, and then `None` when the device is switched off.
static FIXES: Channel<CriticalSectionRawMutex, Option<Fix>, 2> = Channel::new();

#[embassy_executor::main]
async fn main(spawner: Spawner) {
    let board = board::start();
    // Making a task fails only if it is already running.
    spawner.spawn(feed(board.watchdog).expect("it is spawned once"));
    let mut screen = Screen::new(board.display);

    let (blocks, mut settings) = (0..board.card.blocks(), Settings::default());
    settings.profile = Some("bike");
    let mut card = AsyncBlocks::new(board.card, blocks);
    let mut attempts = 1..map::MOST_ATTEMPTS;
    let outcome = loop {
        let error = match AsyncRouter::open_with(&mut card, board.buffer, &settings).await {
            Ok(ref mut map) => {
                spawner.spawn(listen(board.receiver, map.data_date()).expect("it is spawned once"));
                break ride(map, &mut screen, board.destination).await;
            }
            Err(unopened) => AnyError::from(unopened),
        };
        if !error.is_retryable() || attempts.next().is_none() {
            break Err(error);
        }
    };
    if let Err(error) = outcome {
        screen.warn(error);
        screen.send();
    }
    board::switch_off(outcome.is_ok());
}

#[embassy_executor::task]
async fn feed(mut watchdog: Watchdog) {
    loop {
        board::next_tick().await;
        watchdog.feed();
    }
}

/// Turns the receiver's bytes into fixes. The map's date corrects that of an old receiver.
#[embassy_executor::task]
async fn listen(mut receiver: Receiver, map_date: Option<Time>) {
    let mut nmea = Nmea::new(map_date);
    while let Some(byte) = receiver.next_byte().await {
        if let Some(fix) = nmea.push(byte) {
            FIXES.send(Some(fix)).await;
        }
    }
    FIXES.send(None).await;
}

/// Guides until the device is switched off. It fails only if the ride cannot begin.
async fn ride(map: &mut Map<'_>, screen: &mut Screen, to: Coordinate) -> Result<(), AnyError> {
    call(map, |map| map.attribution().map(|credit| screen.set_credit(credit))).await?;
    let place = retry(async || map.snap(to, &Snap::default()).await).await?;
    let navigator = keep_navigator(map, place)?;
    navigator.set_destination_point(to);

    // No error ends the ride. The old route stays, and the next fix tries again.
    while let Some(fix) = FIXES.receive().await {
        let followed = follow(map, navigator, &fix).await;
        let shown = show(map, navigator, &fix, screen).await;
        if let Err(error) = followed.and(shown) {
            screen.warn(error.into());
        }
        screen.send();
    }
    Ok(())
}

/// A call of its own, so that the copies made in moving the navigator leave the stack again.
#[inline(never)]
fn keep_navigator(map: &Map<'_>, to: Place) -> Result<&'static mut Navigator, Error> {
    static NAVIGATOR: StaticCell<Navigator> = StaticCell::new();
    Ok(NAVIGATOR.init(Navigator::new(map, Auto::default(), &[], to)?))
}

/// Takes a fix, and finds a new route if the fix calls for one.
async fn follow(map: &mut Map<'_>, navigator: &mut Navigator, fix: &Fix) -> Result<(), Error> {
    navigator.post(fix);
    while navigator.is_busy() {
        if let Some(route) = call(map, |map| navigator.step(map, SCANS_A_STEP)).await? {
            board::log("route", if route.exact { "the best" } else { "perhaps not the best" });
        }
        yield_now().await;
    }
    Ok(())
}

/// Draws a frame. What can be drawn is drawn, even if a part of the map cannot be read.
async fn show(
    map: &mut Map<'_>,
    navigator: &Navigator,
    fix: &Fix,
    screen: &mut Screen,
) -> Result<(), Error> {
    let status = navigator.status();
    // A new route has its first maneuver while the stage is still `Waiting` for a fix to fit it.
    let is_on_route = matches!(status.stage, Stage::OnRoute | Stage::Waiting);
    let rider = status.position.filter(|_| is_on_route).unwrap_or(fix.at);
    let drawn = chart::draw(map, navigator, rider, screen.blank_chart()).await;

    let name = match status.next.filter(|_| is_on_route).and_then(|next| next.name) {
        Some(name) => call(map, |map| map.name(name)).await.map(Some),
        None => Ok(None),
    };
    screen.guide(status, name.as_ref().ok().and_then(Option::as_ref));
    drawn.and(name.map(drop))
}
