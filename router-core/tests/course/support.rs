//! Lines in metres, noisy fixes along them, and a device on which every read is late.

use cairnway_core::course::{
    Course, CourseFollower, CourseStage, CourseStatus, Import, ImportError, Options, Report, Task,
};
use cairnway_core::guidance::{Fix, Speed, Time};
use cairnway_core::{Coordinate, Heading};
use cairnway_formats::flat;
use cairnway_host::course::{Plan, compose};
use cairnway_testkit::late::{Late, repeat};

/// A cache of one page, which is the least that a course takes.
pub const ONE_PAGE: usize = 524;

/// The point this many metres east and north of 45° N, 9° E.
pub fn at(east: f64, north: f64) -> Coordinate {
    moved(Coordinate { lat: 450_000_000, lon: 90_000_000 }, [east, north])
}

pub fn moved(from: Coordinate, way: [f64; 2]) -> Coordinate {
    let [east, north] = way.map(|metres| metres / 111_195.08);
    let lon = from.lon_degrees() + east / flat::longitude_scale(from);
    Coordinate::from_degrees(from.lat_degrees() + north, (lon + 540.0) % 360.0 - 180.0).unwrap()
}

pub fn line(corners: &[(i32, i32)]) -> Vec<Coordinate> {
    corners.iter().map(|&(east, north)| at(east.into(), north.into())).collect()
}

/// A point every `step` metres along `corners`, and the last corner, each with its direction.
pub fn paced(corners: &[Coordinate], step: f64) -> Vec<(Coordinate, f64)> {
    let (mut points, mut ahead) = (Vec::new(), 0.0);
    for two in corners.windows(2) {
        let way = flat::offset(two[0], two[1]).map(|units| units * flat::METRES_PER_UNIT);
        let (length, bearing) = (way[0].hypot(way[1]), way[0].atan2(way[1]).to_degrees());
        while ahead < length {
            points.push((moved(two[0], way.map(|side| side * ahead / length)), bearing));
            ahead += step;
        }
        ahead -= length;
    }
    points.push((corners[corners.len() - 1], points[points.len() - 1].1));
    points
}

/// `point` with a normal error of `metres` east and north alike.
pub fn noisy(point: Coordinate, metres: f64, random: &mut fastrand::Rng) -> Coordinate {
    let radius = metres * (-2.0 * (1.0 - random.f64()).ln()).sqrt();
    let (east, north) = (std::f64::consts::TAU * random.f64()).sin_cos();
    moved(point, [east * radius, north * radius])
}

/// A fix a second along `corners` with 5 m of noise. Odd seeds give no course and no speed.
pub fn fixes(corners: &[Coordinate], speed: f64, seed: u64) -> Vec<Fix> {
    let mut random = fastrand::Rng::with_seed(seed);
    let fix = |(second, (point, bearing)): (i64, (Coordinate, f64))| {
        let mut fix = Fix::new(noisy(point, 5.0, &mut random));
        fix.time = Some(Time(second * 1000));
        if seed.is_multiple_of(2) {
            fix.course = Some(Heading((bearing + 360.0) as u16 % 360));
            fix.speed = Some(Speed((speed * 100.0) as u32));
        }
        fix
    };
    (0..).zip(paced(corners, speed)).map(fix).collect()
}

/// The course file of a plain line.
pub fn course(corners: &[Coordinate]) -> Vec<u8> {
    compose(&Plan::along(corners.iter().copied()), None).unwrap().bytes
}

/// Opens `file` with a cache of one page, in storage whose reads are all late and sometimes fail.
pub fn open<'b, 'f>(file: &'f [u8], cache: &'b mut [u8; ONE_PAGE]) -> Course<'b, Late<&'f [u8]>> {
    let mut storage = Late::new(file);
    storage.fails_every = 7;
    Course::open(storage, cache).unwrap()
}

/// What a follower showed after each fix, and the names of the waypoints that it announced.
pub struct Ride {
    pub statuses: Vec<CourseStatus>,
    pub announced: Vec<String>,
}

impl Ride {
    pub fn new(file: &[u8], options: Options, fixes: &[Fix]) -> Self {
        let cache = &mut [0; ONE_PAGE];
        let course = &mut open(file, cache);
        let mut follower = CourseFollower::new(course, options);
        let mut ride = Self { statuses: Vec::new(), announced: Vec::new() };
        for fix in fixes {
            repeat(|| follower.update(course, fix).map(drop)).unwrap();
            while follower.is_busy() {
                repeat(|| follower.step(course, 4)).unwrap();
            }
            ride.statuses.push(*follower.status());
            while let Some(waypoint) = repeat(|| follower.reached(course)).unwrap() {
                let name = repeat(|| course.label(waypoint.label).map(|it| it.name.to_owned()));
                ride.announced.push(name.unwrap());
            }
        }
        assert_eq!(course.storage().waits, 1, "only opening may wait for a read");
        ride
    }

    /// The stages in order, without repeats.
    pub fn stages(&self) -> Vec<CourseStage> {
        let mut stages: Vec<_> = self.statuses.iter().map(|status| status.stage).collect();
        stages.dedup();
        stages
    }

    pub fn last(&self) -> &CourseStatus {
        self.statuses.last().unwrap()
    }
}

/// Imports `gpx` as a device would, `chunk` bytes at a time. Checks that nothing is allocated.
pub fn import_with(
    gpx: &[u8],
    chunk: usize,
    buffer: &mut [u8],
) -> Result<(Vec<u8>, Report), ImportError> {
    let (mut import, mut file) = (Import::new(buffer), Vec::new());
    loop {
        let mut outcome = Ok(());
        let allocations = match import.task() {
            Task::Read(offset) => {
                let rest = &gpx[offset as usize..];
                allocation_counter::measure(|| {
                    outcome = import.feed(&rest[..chunk.min(rest.len())])
                })
            }
            Task::Write(offset, page) => {
                let place = offset as usize..offset as usize + page.len();
                file.resize(file.len().max(place.end), 0);
                file[place].copy_from_slice(page);
                allocation_counter::measure(|| outcome = import.written())
            }
            Task::Height(_) => panic!("no heights were offered"),
            Task::Done(report) => return Ok((file, report)),
        };
        assert_eq!(allocations.count_total, 0);
        outcome?;
    }
}
