//! The plots of theory and the quantities of lessons have their exact values.

use std::f64::consts::{PI, SQRT_2};

use super::*;
use crate::figure::Graph;
use crate::figure::graph::Trace;
use crate::lessons::Host;
use crate::view_state::Adjustment;

/// A regular solution, whose phases at T = 0.75 are 0.112 and 0.888, with a wave of the length 0.1.
pub(super) const SOLUTION: &str = r#"
domain = { width = 0.4, height = 0.1 }
fluid.flow = false
parameters = { T = 0.75, mean = 0.4 }
interface = { width = 0.02, mobility = 0.0004, free_energy = "T*(phi*ln(phi) + (1-phi)*ln(1-phi)) + 2*phi*(1-phi)" }
start.phase = "mean + 0.01*cos(20*pi*x)"
mesh = { adapt = false, fine = 0.00625 }
time.step = 0.1
"#;

/// A box without a flow, with these further keys of `interface` and these discs.
pub(super) fn drops(interface: &str, discs: &[[f64; 3]]) -> String {
    let disc = |[x, y, radius]: &[f64; 3]| format!("{{ kind = 'disc', center = [{x:?}, {y:?}], radius = {radius} }}");
    let shapes = discs.iter().map(disc).collect::<Vec<_>>().join(", ");
    format!(
        "domain = {{ width = 1.0, height = 0.5 }}\nfluid.flow = false\ntime.step = 0.02\nshape = [{shapes}]\n\
         interface = {{ width = 0.02, mobility = 0.02, {interface} }}\n"
    )
}

impl Window {
    pub(super) fn graph(&self, title: &str) -> &Graph {
        self.state().graphs.iter().find(|graph| graph.title == title).unwrap_or_else(|| panic!("no plot {title}"))
    }

    pub(super) fn trace(&self, title: &str, name: &str) -> &Trace {
        self.graph(title).traces.iter().find(|trace| trace.name.starts_with(name)).expect(name)
    }

    pub(super) fn titles(&self) -> Vec<&str> {
        self.state().graphs.iter().map(|graph| graph.title.as_str()).collect()
    }

    fn quantity(&self, name: &str) -> Option<f64> {
        self.state().reading()?.value(name)?.as_float()
    }

    #[track_caller]
    fn assert_quantity(&self, name: &str, exact: f64, tolerance: f64) {
        let value = self.quantity(name).expect(name);
        assert!((value - exact).abs() <= tolerance, "{name} is {value}, not {exact}");
    }
}

#[test]
fn the_free_energy_of_a_regular_solution_has_its_tangent_spinodal_and_mean() {
    let mut window = Window::on(SOLUTION);
    // The phases solve T ln(φ/(1 − φ)) = 2(2φ − 1), and the spinodal points φ(1 − φ) = T/4.
    let keys = window.graph("Bulk free energy").keys();
    let names: Vec<&str> = keys.iter().map(|key| key.name.as_str()).collect();
    assert_eq!(names, ["mean 0.4", "spinodal 0.25, 0.75", "common tangent", "phases 0.112, 0.888"]);
    let exact = |phi: f64| 0.75 * (phi * phi.ln() + (1.0 - phi) * (1.0 - phi).ln()) + 2.0 * phi * (1.0 - phi);
    let points = window.graph("Bulk free energy").traces.iter().flat_map(|trace| &trace.points);
    assert!(points.filter(|[phi, _]| (0.01..0.99).contains(phi)).all(|[phi, w]| (w - exact(*phi)).abs() < 1e-5));
    window.assert_quantity("solid_phase", 0.1122, 3e-4);
    window.assert_quantity("fluid_phase", 0.8878, 3e-4);
    for (key, value, note) in
        [("mean", 0.4, "unstable"), ("mean", 0.2, "metastable"), ("T", 0.95, "stable"), ("T", 1.1, "one phase")]
    {
        window.perform(Command::set(format!("parameters.{key}"), value));
        assert_eq!(window.graph("Bulk free energy").note_text(), note);
    }
    assert_eq!([window.quantity("solid_phase"), window.quantity("fastest_wavelength")], [None; 2]);
}

#[test]
fn the_structure_factor_peaks_at_the_wave_and_marks_the_fastest_mode() {
    let mut window = Window::on(SOLUTION);
    window.choose(&["Plots", "Theory"]);
    assert_eq!(window.titles(), ["Bulk free energy", "Structure factor", "Mean composition"]);
    let spectrum = &window.trace("Structure factor", "S").points;
    let [wavenumber, peak] = *spectrum.iter().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
    assert!((wavenumber / (20.0 * PI) - 1.0).abs() < 0.03, "{wavenumber}");
    assert!(spectrum.iter().filter(|[_, power]| *power > 1e-3 * peak).count() == 1);
    // The twelve modes (i, j) with 3.5 < √(i² + 16j²) < 4.5 share the wave's variance: (±4, 0) and (−2…2, ±1).
    assert!((peak / (0.5e-4 / 12.0) - 1.0).abs() < 0.05, "{peak}");
    let fastest = (0.5 * (4.0 - 0.75 / 0.24f64)).sqrt() / 0.02;
    assert!((window.trace("Structure factor", "fastest mode 33.1").points[0][0] / fastest - 1.0).abs() < 1e-3);
    window.assert_quantity("fastest_wavelength", 2.0 * PI / fastest, 1e-4);
    window.assert_quantity("mean_phase", 0.4, 1e-5);
    assert_eq!(window.graph("Mean composition").note_text(), "0.400");
}

#[test]
fn the_histogram_counts_each_grain_at_its_radius_in_both_models() {
    let discs = [[0.15, 0.25, 0.085], [0.4, 0.25, 0.085], [0.75, 0.25, 0.155]];
    let glass = "{ kind = 'disc', center = [0.28, 0.06], radius = 0.04, material = 'inert' }, ";
    let sharp =
        "solid.motion = 'fixed'\n".to_owned() + &drops("", &discs).replace("shape = [", &format!("shape = [{glass}"));
    for text in [drops("", &discs), sharp] {
        let mut window = Window::on(&text);
        window.choose(&["Plots"]);
        assert_eq!(window.titles(), ["Solid phase fraction", "Interface length", "Grain sizes"]);
        let bars = window.trace("Grain sizes", "grains").points.iter().filter(|[_, count]| *count > 0.0);
        let bars: Vec<String> = bars.map(|[radius, count]| format!("{count} at {radius:.3}")).collect();
        assert_eq!(bars, ["2 at 0.085", "1 at 0.155"]);
        assert_eq!(window.graph("Grain sizes").note_text(), "mean radius 0.108");
    }
}

#[test]
fn the_shape_of_the_solid_is_measured_at_its_contour() {
    // The cap of a circle whose centre lies half a radius under the wall has a contact angle of 60°.
    let cap = Window::on(&drops("", &[[0.45, -0.15, 0.3]]));
    let base = 0.3 * 0.75f64.sqrt();
    for (name, exact) in [("left", 0.45 - base), ("right", 0.45 + base), ("bottom", 0.0), ("top", 0.15)] {
        cap.assert_quantity(&format!("solid_{name}"), exact, 5e-4);
    }
    cap.assert_quantity("cap_angle", 60.0, 0.3);
    Window::on(&drops("", &[[0.0, -0.15, 0.3]])).assert_quantity("cap_angle", 60.0, 0.3);

    let ellipse = "start.phase = '0.5 + 0.5*tanh(8*(sqrt(((x - 0.4)/0.3)^2 + ((y - 0.25)/0.2)^2) - 1))'\n";
    let ellipse = Window::on(&(drops("", &[]) + ellipse));
    ellipse.assert_quantity("radius_ratio", 1.5, 0.005);
    assert_eq!(ellipse.quantity("cap_angle"), None);
    let empty = Window::on(&drops("", &[]));
    assert!(["solid_top", "radius_ratio", "cap_angle"].iter().all(|name| empty.quantity(name).is_none()));
}

#[test]
fn a_nucleus_in_a_tilted_well_grows_only_above_the_critical_radius() {
    let tilted = "dynamics = 'non-conserved', free_energy = 'phi^2*(1-phi)^2 + tilt*phi^2*(3 - 2*phi)'";
    let critical = SQRT_2 / 6.0 * 0.02 / 0.03;
    for factor in [0.85, 1.15] {
        let mut window = Window::on(&(drops(tilted, &[[0.0, 0.0, factor * critical]]) + "parameters.tilt = 0.03"));
        window.assert_quantity("critical_radius", critical, 0.01 * critical);
        (0..6).for_each(|_| window.perform(Command::StepForward));
        let porosities = [3, 6].map(|index| window.run().history.frame(index).measurements.porosity);
        assert_eq!(porosities[1] < porosities[0], factor > 1.0, "{porosities:?}");
        for tilt in [0.0, -0.03] {
            window.perform(Command::set("parameters.tilt", tilt));
            assert_eq!(window.quantity("critical_radius"), Some(f64::INFINITY), "{tilt}");
        }
        // The slope of the quartic well is at least −0.193, so this W has no minimum for the fluid.
        window.perform(Command::set("interface.free_energy", "phi^2*(1-phi)^2 + 0.2*phi"));
        assert_eq!(window.quantity("critical_radius"), Some(0.0));
    }
}

#[test]
fn the_equilibrium_profile_fits_a_line_that_crosses_interfaces_at_an_angle() {
    let solution = "free_energy = '0.6*(phi*ln(phi) + (1-phi)*ln(1-phi)) + 2*phi*(1-phi)'";
    for interface in ["", solution] {
        let mut window = Window::on(&drops(interface, &[[0.5, 0.0, 0.4]]));
        window.perform(Command::LineProbe([Point::new(0.02, 0.25), Point::new(0.98, 0.25)]));
        window.perform(Command::Show(crate::figure::Shading::Field(crate::figure::Quantity::Potential)));
        window.choose(&["Equilibrium profile"]);
        let [measured, at_rest] = [0, 1].map(|index| &window.state().graphs[1].traces[index].points);
        let error = measured.iter().zip(at_rest).map(|(a, b)| (a[1] - b[1]).abs()).fold(0.0, f64::max);
        assert!(at_rest.len() == measured.len() && error < 0.015, "{error}");
        window.perform(Command::Adjust(Adjustment::Profile(false)));
        assert_eq!(window.titles().len(), 1);
    }
}

#[test]
fn a_lesson_fits_the_slope_of_its_enlarged_plot() {
    // With Allen–Cahn, a quarter of a disc loses the area πM/2 per unit time.
    let scene = drops("dynamics = 'non-conserved'", &[[0.0, 0.0, 0.3]]);
    let text = format!(
        "# Slope\n\nA fit.\n\n## Fit\n\n```scene\n{scene}```\n\n```setup\nplot theory\nprofile\nwait step >= 10\n\
         enlarge solid_fraction\naxes log-log\naxes linear\nfit 0.1 0.2\n```\n\nThe slope is {{{{slope}}}}.\n"
    );
    let (mut window, folder) = (Window::empty(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("slope.md"), text).unwrap();
    window.perform(Command::Open(folder.path().join("slope.md")));
    window.until(|window| window.quantity("slope").is_some());
    window.assert_quantity("slope", -PI * 0.02, 0.002);
    let shown = crate::figure::number::fixed_digits(window.quantity("slope").unwrap(), 3);
    assert!(window.graph("Solid phase fraction").remarks()[0].ends_with(&shown));
}

#[test]
fn a_page_and_a_plot_appear_only_in_scenes_that_use_them() {
    let mut channel = Window::on_channel();
    channel.choose(&["Plots", "Energy"]);
    assert!(!channel.shows("Theory") && !channel.shows("Morphology") && !channel.shows("Plot of wall energy"));
    assert!(channel.shows("Plot of kinetic energy"));

    let mut drop = Window::on(&(drops("", &[[0.5, 0.0, 0.2]]) + "boundary.bottom.contact_angle = 60"));
    drop.choose(&["Plots"]);
    assert_eq!(drop.titles(), ["Solid phase fraction", "Interface length"]);
    assert!(drop.0.query_by_label("Flow").is_none() && !drop.shows("orosity"));
    drop.choose(&["Theory"]);
    assert_eq!(drop.titles(), ["Bulk free energy", "Mean composition"]);
    drop.choose(&["Energy"]);
    assert_eq!(drop.titles(), ["Free energy", "Double-well energy", "Gradient energy", "Wall energy"]);
    // The wall's energy is −σ̃ cos θ for each length under the solid.
    let wall = drop.graph("Wall energy").traces[0].reading.unwrap();
    assert!((wall / (-SQRT_2 / 6.0 * 0.5 * 0.4) - 1.0).abs() < 0.01, "{wall}");
}
