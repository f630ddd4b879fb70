//! The exact Euclidean distance transform, as the lower envelope of parabolas. See Felzenszwalb and Huttenlocher,
//! "Distance transforms of sampled functions", Theory of Computing 8 (2012).

/// For each pixel, how far its centre is from the edge between solid and fluid, in pixels; negative in the solid.
pub(super) fn signed_distances(is_solid: &[bool], width: usize) -> Vec<f32> {
    let [to_solid, to_fluid] = [true, false].map(|target| squared_distances(is_solid, width, target));
    let signed = |(solid, fluid): (f64, f64)| if solid > 0.0 { solid.sqrt() - 0.5 } else { 0.5 - fluid.sqrt() };
    to_solid.into_iter().zip(to_fluid).map(|pair| signed(pair) as f32).collect()
}

/// The squared distance from each pixel to the nearest pixel that equals `target`.
fn squared_distances(pixels: &[bool], width: usize, target: bool) -> Vec<f64> {
    let height = pixels.len() / width;
    // The distance that is used if no pixel equals the target.
    let far = 10.0 * (width + height) as f64;
    let mut distances: Vec<f64> = pixels.iter().map(|&pixel| if pixel == target { 0.0 } else { far }).collect();
    for k in width..pixels.len() {
        distances[k] = distances[k].min(distances[k - width] + 1.0);
    }
    for k in (width..pixels.len()).rev() {
        distances[k - width] = distances[k - width].min(distances[k] + 1.0);
    }
    distances.chunks(width).flat_map(along_row).collect()
}

/// For each x, the minimum of (x − k)² + `vertical[k]`² over all k.
fn along_row(vertical: &[f64]) -> Vec<f64> {
    let lifted = |k: usize| vertical[k].powi(2) + (k * k) as f64;
    // The parabolas of the lower envelope, each with the x from which it is the lowest.
    let mut envelope: Vec<(usize, f64)> = vec![(0, f64::NEG_INFINITY)];
    for k in 1..vertical.len() {
        while let Some(&(last, start)) = envelope.last() {
            let crossing = (lifted(k) - lifted(last)) / (2 * (k - last)) as f64;
            if crossing > start {
                envelope.push((k, crossing));
                break;
            }
            envelope.pop();
        }
    }
    let lowest = |x: usize| {
        let k = envelope[envelope.partition_point(|&(_, start)| start <= x as f64) - 1].0;
        (x.abs_diff(k).pow(2)) as f64 + vertical[k].powi(2)
    };
    (0..vertical.len()).map(lowest).collect()
}
