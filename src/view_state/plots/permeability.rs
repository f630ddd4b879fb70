//! The permeability against the porosity, compared with a fitted power law and the Kozeny–Carman relation.

use super::page::PlotPage;
use crate::engine::Measurements;
use crate::figure::graph::{Ink, Line, Trace};
use crate::figure::{Graph, Range, number, unit};

pub const TITLE: &str = "Permeability vs porosity";

/// The power law is fitted only after this relative change of the porosity. Before that it would fit noise.
const LEAST_CHANGE: f64 = 0.002;

pub fn graph(page: &PlotPage) -> Graph {
    let point = |row: &Measurements| Some([row.porosity, row.permeability?]);
    let seen = Range::of(page.rows().map(|row| row.porosity));
    let across = seen.union(Range { low: (seen.high - 0.02).max(0.0), high: seen.high.max(0.02) }).rounded();
    let mut traces: Vec<Trace> = page.on_branches(|_, row| point(row));

    let open: Vec<[f64; 2]> = traces[0].points.iter().copied().filter(|[_, k]| *k > 0.0).collect();
    if let Some((&[first, at_first], (power, factor))) =
        open.first().zip(power_law(&open)).filter(|_| page.now.ions.is_some())
    {
        let highest = 1.2 * Range::of(open.iter().map(|[_, k]| *k)).high;
        // The colours of curves belong to the branches.
        let law = |name: &str, ink: Ink, k: &dyn Fn(f64) -> f64| {
            let points = (0..=40).map(|step| across.low + across.span() * f64::from(step) / 40.0).map(|x| [x, k(x)]);
            Trace::new(name, ink, points.filter(|[x, k]| *x < 1.0 && *k <= highest)).dashed()
        };
        let carman = |porosity: f64| porosity.powi(3) / (1.0 - porosity).powi(2);
        let name = format!("power {}", number::fixed_digits(power, 2));
        traces.push(law(&name, Ink::Text, &|porosity| factor * porosity.powf(power)));
        traces.push(law("Kozeny–Carman", Ink::Weak, &|porosity| at_first * carman(porosity) / carman(first)));
    }
    let help = "γ · flow rate · length / (cross-section · pressure drop), against the porosity n. It is left out until \
        the flow has settled, and wherever Darcy's law does not apply. Dashed: the power of n that fits best, and \
        n³/(1 − n)² through the first point";
    let is_current = !page.run.history.has_stale_flow(page.run.cursor);
    traces[0].reading.take_if(|_| !is_current);
    traces.push(Trace::new("now", Ink::Text, point(page.now).filter(|_| is_current)).dotted().unlisted());
    let graph = Graph::new(TITLE, help, "Porosity", across, traces);
    graph.starting_at_zero().in_units(&page.run.shown.constants, ["", unit::PERMEABILITY])
}

/// The power and the factor of y = factor · x^power, by least squares in the logarithms.
fn power_law(points: &[[f64; 2]]) -> Option<(f64, f64)> {
    let logarithms: Vec<[f64; 2]> = points.iter().map(|point| point.map(f64::ln)).collect();
    let range = Range::of(logarithms.iter().map(|[x, _]| *x));
    let line = Line::fitted(&logarithms, range).filter(|line| range.span() > LEAST_CHANGE && line.slope > 0.0)?;
    Some((line.slope, line.at(0.0).exp()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_power_law_is_recovered_and_a_steady_porosity_has_none() {
        let (power, factor) = super::power_law(&[0.5, 0.4, 0.25].map(|x: f64| [x, 3e-12 * x.powf(4.5)])).unwrap();
        assert!((power - 4.5).abs() < 1e-9 && (factor / 3e-12 - 1.0).abs() < 1e-9);
        assert_eq!(super::power_law(&[[0.5, 1.0], [0.5001, 2.0]]), None);
    }
}
