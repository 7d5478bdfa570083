//! A GPS receiver with seeded errors.

use cairnway_core::guidance::{Fix, Speed, Time};
use cairnway_core::{Heading, Metres};

use super::driver::Pose;
use crate::ground;

/// How much of its drift a receiver keeps from one second to the next.
const PERSISTENCE: f64 = 0.95;
/// The standard error of each component of its velocity, in metres a second.
const VELOCITY_ERROR: f64 = 0.3;

/// A simulated receiver. Half of the variance of its error is new in each fix, and half drifts
/// slowly, as a real receiver's does. It is the drift that causes needless reroutes.
pub(super) struct Receiver {
    random: fastrand::Rng,
    /// The standard error east, and north.
    noise: f64,
    has_course: bool,
    drift: [f64; 2],
}

impl Receiver {
    pub(super) fn new(random: fastrand::Rng, noise: f64, has_course: bool) -> Self {
        let mut receiver = Self { random, noise, has_course, drift: [0.0; 2] };
        receiver.drift = [receiver.normal(), receiver.normal()];
        receiver
    }

    pub(super) fn fix(&mut self, pose: &Pose, time: Time) -> Fix {
        let fresh = (1.0 - PERSISTENCE * PERSISTENCE).sqrt();
        self.drift = self.drift.map(|drift| drift * PERSISTENCE + fresh * self.normal());
        let error = self.drift.map(|drift| (drift + self.normal()) * self.noise / 2f64.sqrt());
        let mut fix = Fix::new(ground::moved(pose.at, error));
        (fix.time, fix.accuracy) = (Some(time), Some(Metres(self.noise.ceil() as u32)));
        if self.has_course {
            let (east, north) = pose.bearing.to_radians().sin_cos();
            let [east, north] =
                [east, north].map(|part| part * pose.speed + VELOCITY_ERROR * self.normal());
            let course = east.atan2(north).to_degrees().round().rem_euclid(360.0);
            fix.course = Some(Heading(course as u16));
            fix.speed = Some(Speed((east.hypot(north) * 100.0) as u32));
        }
        fix
    }

    /// By Box and Muller's transform.
    fn normal(&mut self) -> f64 {
        let radius = (-2.0 * (1.0 - self.random.f64()).ln()).sqrt();
        radius * (std::f64::consts::TAU * self.random.f64()).cos()
    }
}

#[cfg(test)]
mod tests {
    use cairnway_core::Coordinate;

    use super::*;

    #[test]
    fn the_error_is_as_large_as_asked_for_along_each_axis() {
        let pose = Pose { at: Coordinate { lat: 600_000_000, lon: 0 }, bearing: 0.0, speed: 9.0 };
        let mut receiver = Receiver::new(fastrand::Rng::with_seed(1), 5.0, true);
        let errors: Vec<_> =
            (0..40_000).map(|_| ground::offset(pose.at, receiver.fix(&pose, Time(0)).at)).collect();
        for axis in 0..2 {
            let variance = errors.iter().map(|error| error[axis].powi(2)).sum::<f64>() / 40_000.0;
            assert!((variance.sqrt() - 5.0).abs() < 0.2, "{variance}");
        }
    }
}
