//! What the core promises a storage whose reads are late. `Late` panics if it breaks a promise.

use cairnway_core::{Auto, Error, OpenError, Router, Settings, Snap};
use cairnway_testkit::late::{self, Late, repeat};

use super::{FROM, TO, cost, cost_on, image, points};

#[test]
fn a_search_and_its_walk_finish_with_a_cache_of_any_size() {
    let (image, mut buffer) = (image(1, 512), vec![0xA5; 32 << 10]);
    let mut prompt = Router::open(&image[..], &mut buffer).unwrap();
    let expected = (cost(&mut prompt), points(&mut prompt));
    for (pages, delay, fails_every) in [(1, 1, 0), (2, 3, 0), (3, 1, 7), (8, 2, 5), (16, 1, 0)] {
        let mut router = late::open(&image, &mut buffer, pages * 512);
        (router.storage().delay, router.storage().fails_every) = (delay, fails_every);
        assert_eq!((cost(&mut router), points(&mut router)), expected, "{pages} pages");
        assert!(router.storage().reads > 20);
    }
}

#[test]
fn opening_waits_for_nothing_and_open_waits_for_everything() {
    let (image, mut buffer) = (image(1, 2048), vec![0xA5; 32 << 10]);
    let card = late::open(&image, &mut buffer, 8 << 10).close();
    assert_eq!((card.reads, card.waits), (4, 0));
    let mut router = Router::open(Late::new(&image[..]), &mut buffer).unwrap();
    assert_eq!((router.storage().reads, router.storage().waits), (0, 4));
    assert_eq!(router.route(FROM, TO), Err(Error::WouldBlock));
}

#[test]
fn another_call_can_be_made_while_a_read_is_under_way() {
    let (image, mut buffer) = (image(1, 512), vec![0; 32 << 10]);
    let mut router = late::open(&image, &mut buffer, 16 * 512);
    router.storage().delay = 3;
    let [from, to] = [FROM, TO].map(|at| repeat(|| router.snap(at, &Snap::default())).unwrap());
    let position = repeat(|| router.position(&to)).unwrap();
    let mut search = router.search(Auto::default(), from, &[], to).unwrap();
    let (mut answered_meanwhile, mut calls) = (0, 0..10_000);
    let route = loop {
        match search.finish(&mut router) {
            Err(Error::WouldBlock) => assert!(router.storage().is_reading()),
            route => break route.unwrap(),
        }
        match router.position(&to) {
            Err(Error::WouldBlock) => {}
            again => {
                assert_eq!(again, Ok(position));
                answered_meanwhile += 1;
            }
        }
        calls.next().expect("the search makes no progress");
    };
    assert_eq!(route.cost.0, cost_on(&image));
    assert!(answered_meanwhile > 10);
}

#[test]
fn a_read_is_cancelled_before_its_destination_is_given_up() {
    let (image, mut buffer) = (image(1, 512), vec![0; 32 << 10]);
    let mut router = late::open(&image, &mut buffer, 16 * 512);
    for cancel in [Router::cancel_read, Router::empty_cache] {
        assert_eq!(router.route(FROM, TO), Err(Error::WouldBlock));
        cancel(&mut router);
        assert!(!router.storage().is_reading());
    }
    assert_eq!(cost(&mut router), cost_on(&image));
    router.empty_cache();
    assert_eq!(router.route(FROM, TO), Err(Error::WouldBlock));
    let card = router.close();
    assert_eq!((card.is_reading(), card.cancels), (false, 3));

    let unopened = Router::try_open(card, &mut buffer, &Settings::default()).err().unwrap();
    assert_eq!(unopened.error(), OpenError::WouldBlock);
    let (card, _) = unopened.retry().err().unwrap().into_parts();
    assert_eq!((card.is_reading(), card.cancels), (false, 4));
}

#[test]
fn a_damaged_page_is_reported_with_a_cache_of_any_size() {
    let (mut image, mut buffer) = (image(1, 512), vec![0; 32 << 10]);
    let mut reported = 0;
    for page in (3..image.len() / 512).step_by(3) {
        image[page * 512 + 9] ^= 1;
        let outcome = |mut router: Router<'_, _>| repeat(|| router.route(FROM, TO)).err();
        let Ok(router) = Router::open(Late::new(&image[..]), &mut buffer) else { continue };
        let error = outcome(router);
        assert!(matches!(error, None | Some(Error::CorruptMap)));
        let smallest = outcome(late::open(&image, &mut buffer, 0));
        assert!(matches!(smallest, None | Some(Error::CorruptMap)));
        reported += u32::from(error.is_some() && smallest.is_some());
        image[page * 512 + 9] ^= 1;
    }
    assert!(reported > 2);
}
