//! Lending the storage and the buffer, swapping the map, and sharing the chip with the updater.

use cairnway_core::adapters::{Lent, NorFlash, Shared};
use cairnway_core::update::{BUFFER_BYTES, Check, Slots};
use cairnway_core::{AnyError, Coordinate, Error, OpenError, Router, Settings, Walk};
use cairnway_host::Medium;
use cairnway_testkit::late::{Late, repeat};

use super::{FROM, TO, cost, cost_on, image, points};
use crate::update::chip::Chip;

#[test]
fn a_failed_open_gives_back_the_storage_and_the_whole_buffer() {
    let (good, mut buffer) = (image(1, 512), vec![0; 32 << 10]);
    let mut settings = Settings::default();
    settings.profile = Some("hovercraft");
    let (mut damaged, length) = (good.clone(), buffer.len());
    damaged[600] ^= 1;
    let cases: [(&[u8], _); 4] = [
        (&[0; 4096], OpenError::NotAMap),
        (&good[..4096], OpenError::Truncated),
        (&damaged, OpenError::CorruptMap),
        (&good, OpenError::NoSuchProfile),
    ];
    let mut buffer = &mut buffer[..];
    for (bytes, error) in cases {
        for medium in [Medium::Mapped(bytes), Medium::Sectors(bytes)] {
            let unopened = Router::try_open(medium, buffer, &settings).err().unwrap();
            assert_eq!(unopened.error(), error);
            buffer = unopened.into_parts().1;
            assert_eq!(buffer.len(), length);
        }
    }
    let mut card = Late::new(&good[..]);
    assert!(Router::open_with(Lent(&mut card), buffer, &settings).is_err());
    assert_eq!(cost(&mut Router::open(Lent(&mut card), buffer).unwrap()), cost_on(&good));
    assert!(card.reads > 0);
}

#[test]
fn the_map_is_swapped_for_one_with_pages_of_any_size() {
    let images = [image(1, 2048), image(2, 512), image(3, 4096), image(4, 2048)];
    for medium in [Medium::Mapped, Medium::Sectors] {
        let mut buffer = vec![0; 48 << 10];
        let mut router = Router::open(medium(&images[0]), &mut buffer).unwrap();
        for image in &images[1..] {
            cost(&mut router);
            let (mut walk, build) = (Walk::new(&router), router.build_id());
            router.swap_map(&mut medium(image), None).unwrap();
            assert_eq!(walk.next(&mut router), Err(Error::Stale));
            assert_ne!(router.build_id(), build);
            assert_eq!(cost(&mut router), cost_on(image));
        }
    }
}

#[test]
fn a_failed_swap_leaves_the_map_and_its_route() {
    let (old, new, mut buffer) = (image(1, 512), image(2, 2048), vec![0; 32 << 10]);
    let mut router = Router::open(Late::new(&old[..]), &mut buffer).unwrap();
    let before = (cost(&mut router), points(&mut router));
    for (bytes, profile, error) in [
        (&new[512..], None, OpenError::NotAMap),
        (&new[..8192], None, OpenError::Truncated),
        (&new[..], Some("hovercraft"), OpenError::NoSuchProfile),
    ] {
        router.empty_cache();
        assert_eq!(router.route(TO, FROM), Err(Error::WouldBlock));
        let mut card = Late::new(bytes);
        assert_eq!(router.swap_map(&mut card, profile), Err(error));
        assert_eq!(card.inner, bytes);
        assert_eq!(points(&mut router), before.1);
    }
    assert_eq!(cost(&mut router), before.0);
}

#[test]
fn a_router_reads_one_slot_while_the_updater_writes_the_other() -> Result<(), AnyError> {
    let (old, new) = (image(1, 512), image(2, 2048));
    let mut chip = Chip::<4096>::new(512 << 10);
    let flash = Shared::new(Late::new(NorFlash::new(&mut chip, 0..512 << 10).unwrap()));
    let (mut page, mut buffer) = ([0; BUFFER_BYTES], vec![0; 32 << 10]);
    let mut slots = Slots::open(flash.share(), &mut page, None)?;
    let send = |slots: &mut Slots<'_, _>, image: &[u8], offset: u64| {
        repeat(|| slots.receive(offset, image[offset as usize..].chunks(300).next().unwrap()))
    };
    let mut wanted = Some(0);
    while let Some(offset) = wanted {
        wanted = send(&mut slots, &old, offset)?;
    }
    repeat(|| slots.commit())?;

    let mut router =
        Router::open(repeat(|| slots.current(Check::Quick))?.on(flash.share()), &mut buffer)?;
    let (mut wanted, mut routes, expected) = (Some(0), 0, cost_on(&old));
    while let Some(offset) = wanted {
        wanted = send(&mut slots, &new, offset)?;
        for _ in 0..3 {
            match router.route(FROM, TO) {
                Err(Error::WouldBlock) => continue,
                route => assert_eq!(route?.cost.0, expected),
            }
            routes += 1;
            router.empty_cache();
        }
    }
    assert!(routes > 1 && flash.with(|chip| chip.cancels) > Some(5), "{routes} routes");
    router.swap_map(&mut repeat(|| slots.commit())?.on(flash.share()), None)?;
    assert_eq!(cost(&mut router), cost_on(&new));
    Ok(())
}

#[test]
fn the_question_mark_loses_no_error() {
    fn far_away<E: From<Error> + From<OpenError>>(image: &[u8]) -> Result<(), E> {
        let far = Coordinate { lat: 500_000_000, lon: 0 };
        Router::open(image, &mut vec![0; 32 << 10])?.route(FROM, far)?;
        Ok(())
    }
    let image = image(1, 512);
    assert_eq!(far_away(&image), Err(AnyError::Query(Error::NoRoadNearby)));
    assert_eq!(far_away(&image), Err(OpenError::Query(Error::NoRoadNearby)));
    assert_eq!(far_away(&image[1..]), Err(AnyError::Open(OpenError::NotAMap)));
    assert_eq!(AnyError::from(OpenError::from(Error::NoRoute)), AnyError::Query(Error::NoRoute));
}
