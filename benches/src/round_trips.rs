//! Plans round trips from random starts, and measures them from their points.

use cairnway_core::round_trip::RoundTrip;
use cairnway_core::{
    AnyError, Auto, Coordinate, Error, Metres, Place, Router, Settings, Snap, Storage,
};
use cairnway_host::Medium;
use cairnway_testkit::loops::Outline;

/// A start is a random point of the map that has a road within this distance. Lanes in the hills and
/// the map's ragged edge thus get many more starts than their share of the people.
const NEAR_ROAD: Metres = Metres(100);

/// One round trip.
#[derive(Clone, Debug)]
pub struct Sample {
    /// Where it starts.
    pub start: Coordinate,
    /// What was asked for.
    pub request: RoundTrip,
    /// Its points.
    pub points: Vec<Coordinate>,
    /// What its points show, or `None` if no loop was found.
    pub outline: Option<Outline>,
    /// Whether the core took it to be near enough to the request.
    pub is_claimed: bool,
    /// The loops that the core tried.
    pub trials: u16,
    /// The reads that those took, from an empty cache.
    pub reads: u32,
}

impl Sample {
    /// See [`Outline::fits`].
    pub fn fits(&self) -> bool {
        self.outline.is_some_and(|outline| outline.fits(self.request.length.0.into()))
    }
}

/// Plans `count` loops of each of the `lengths` from a card, in a buffer of `ram_bytes`. Each has
/// a start and a seed of its own.
pub fn run(
    (image, profile): (&[u8], &str),
    ram_bytes: usize,
    lengths: &[Metres],
    count: usize,
) -> Result<Vec<Sample>, AnyError> {
    let (mut buffer, mut settings) = (vec![0; ram_bytes], Settings::default());
    settings.profile = Some(profile);
    let mut router = Router::open_with(Medium::Sectors(image), &mut buffer, &settings)?;
    let (mut rng, mut samples) = (fastrand::Rng::with_seed(1), Vec::new());
    for &length in lengths.iter().cycle().take(count * lengths.len()) {
        let (start, place) = draw_start(&mut router, &mut rng)?;
        let mut request = RoundTrip::new(length);
        request.seed = rng.u32(..1000);
        router.clear_route();
        router.empty_cache();
        router.reset_usage();
        let mut search = router.round_trip(Auto::default(), place, &request)?;
        let found = match search.finish(&mut router) {
            Err(Error::NoRoute | Error::OutOfMemory) => None,
            found => Some(found?),
        };
        let (trials, reads) = (search.trials(), router.usage().reads);
        let points = router.points().collect::<Result<Vec<_>, _>>()?;
        let outline = found.as_ref().map(|_| Outline::of(&points));
        let is_claimed = found.is_some_and(|found| found.fits());
        samples.push(Sample { start, request, points, outline, is_claimed, trials, reads });
    }
    Ok(samples)
}

fn draw_start<S: Storage>(
    router: &mut Router<'_, S>,
    rng: &mut fastrand::Rng,
) -> Result<(Coordinate, Place), Error> {
    let ([south_west, north_east], mut how) = (router.bounds(), Snap::default());
    how.radius = NEAR_ROAD;
    for _ in 0..100_000 {
        let lat = rng.i32(south_west.lat..=north_east.lat);
        let at =
            Coordinate { lat, lon: rng.i32(south_west.lon..=north_east.lon.max(south_west.lon)) };
        match router.snap(at, &how) {
            Err(Error::NoRoadNearby) => {}
            _ => return Ok((at, router.snap(at, &Snap::default())?)),
        }
    }
    Err(Error::NoRoadNearby)
}

/// The columns of [`row`].
pub const COLUMNS: [&str; 8] =
    ["Loops", "Fit", "Error", "Repeated", "Nothing retraced", "Trials", "Reads", "Most reads"];

/// The figures of some `samples`: the share that fit, the medians of the error and of the repeated
/// share, the share that retrace nothing but their stem, and the medians of the work.
pub fn row(samples: &[Sample]) -> [String; 8] {
    let median = |value: &dyn Fn(&Sample) -> Option<f64>| {
        let mut values: Vec<f64> = samples.iter().filter_map(value).collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
    };
    let percent = |is_so: &dyn Fn(&Sample) -> bool| {
        let count = samples.iter().filter(|sample| is_so(sample)).count();
        format!("{:.0}%", 100.0 * count as f64 / samples.len() as f64)
    };
    let error =
        median(&|it| Some((it.outline?.length / f64::from(it.request.length.0) - 1.0).abs()));
    [
        samples.len().to_string(),
        percent(&Sample::fits),
        format!("{:.1}%", 100.0 * error),
        format!("{:.1}%", 100.0 * median(&|it| it.outline.map(|it| it.repeated / it.length))),
        percent(&|it| it.outline.is_some_and(|it| it.retraced - it.stem < 1.0)),
        median(&|it| Some(it.trials.into())).to_string(),
        median(&|it| Some(it.reads.into())).to_string(),
        samples.iter().map(|it| it.reads).max().unwrap_or(0).to_string(),
    ]
}
