//! Curves made of the operations that IEEE 754 defines to the last bit.
//!
//! A platform's `sin`, `exp` and `powf` differ in their last digits, which would move voxels in
//! saved worlds, so nothing in this module's parent may call them.

use glam::DVec2;

#[inline]
pub fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// Rises smoothly from 0 at `start` to 1 at `end`, which may be the smaller of the two.
#[inline]
pub fn smoothstep(start: f32, end: f32, value: f32) -> f32 {
    smoothstep_with_slope(start, end, value).0
}

/// [`smoothstep`] and its derivative by `value`.
#[inline]
pub fn smoothstep_with_slope(start: f32, end: f32, value: f32) -> (f32, f32) {
    let per_unit = 1.0 / (end - start);
    let t = ((value - start) * per_unit).clamp(0.0, 1.0);
    (t * t * (3.0 - 2.0 * t), 6.0 * t * (1.0 - t) * per_unit)
}

/// The largest whole number that is not above `value`, without the library call behind `floor`.
#[inline]
pub fn floor(value: f32) -> i32 {
    let truncated = value as i32;
    truncated - i32::from(truncated as f32 > value)
}

/// The same for a place on the ground plan.
#[inline]
pub fn floor_f64(value: f64) -> i64 {
    let truncated = value as i64;
    truncated - i64::from(truncated as f64 > value)
}

/// The nearest whole number. Halves go up.
#[inline]
pub fn round(value: f32) -> i32 {
    floor(value + 0.5)
}

/// The share of a normal distribution that lies below `deviations`, to within 0.01.
#[inline]
pub fn normal_share(deviations: f32) -> f32 {
    let stretched = deviations * (1.0 + 0.2 * deviations * deviations);
    0.5 + 0.5 * stretched / (stretched * stretched + 1.6).sqrt()
}

/// The inverse of [`normal_share`], by bisection.
pub fn normal_deviations(share: f32) -> f32 {
    let (mut deviations, mut step) = (0.0, 2.0);
    for _ in 0..16 {
        deviations += if normal_share(deviations) < share { step } else { -step };
        step /= 2.0;
    }
    deviations
}

/// The unit vector at about this many whole turns from +X.
pub fn direction(turns: f32) -> DVec2 {
    let wave = |turns: f32| {
        let wrapped = turns - round(turns) as f32;
        let parabola = wrapped * (8.0 - 16.0 * wrapped.abs());
        f64::from(parabola * (0.775 + 0.225 * parabola.abs()))
    };
    DVec2::new(wave(turns + 0.25), wave(turns)).normalize()
}

/// How far along the segment, from 0 to 1, the point nearest to another lies. `projection` is the
/// dot product of the segment with the way from its start to that other point.
#[inline]
pub fn share_along(projection: f64, length_squared: f64) -> f64 {
    (projection / length_squared.max(1e-9)).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn approximations_stay_near_the_functions_that_they_replace() {
        for step in -40..40 {
            let turns = step as f32 / 17.0;
            let exact = DVec2::from_angle(f64::from(turns) * std::f64::consts::TAU);
            assert!(direction(turns).distance(exact) < 0.002, "{turns}");
            assert_eq!(floor(turns), turns.floor() as i32);
        }
        for (deviations, share) in [(0.0, 0.5), (0.5, 0.691), (-1.0, 0.159), (2.0, 0.977)] {
            assert!((normal_share(deviations) - share).abs() < 0.01);
            assert!((normal_deviations(normal_share(deviations)) - deviations).abs() < 0.001);
        }
    }
}
