use std::sync::Arc;

use egui::PointerButton::{Primary, Secondary};

use super::*;
use crate::figure::{Quantity, Range, Shading};

#[test]
fn every_shading_and_overlay_is_drawn_and_a_range_can_be_fixed() {
    let mut window = Window::after_one_step();
    let constants = window.run().shown.constants.clone();
    for (shading, overlay) in Shading::all()
        .filter(|shading| shading.applies_to(&constants))
        .zip(["Contours", "Streamlines", "Tracers", "Mesh", "Arrows"].into_iter().cycle())
    {
        window.choose(&[shading.name(), overlay]);
        let picture = window.rendering(0);
        assert!(picture.layer.shading == shading && picture.range.covers(picture.layer.extent), "{shading:?}");
    }
    window.choose(&["Concentration", "Colour bar"]);
    window.enter("Colours to", "3");
    window.choose(&["Step forward"]);
    assert_eq!(window.rendering(0).range, Range { low: 1.0, high: 3.0 });
    window.choose(&["View", "Fixed range"]);
    assert_eq!(window.rendering(0).range, Range { low: 1.0, high: 1.5 });
}

#[test]
fn a_point_probe_reads_the_past_too_and_the_right_button_removes_it() {
    let mut window = Window::after_one_step();
    window.choose(&["Step forward", "Point probe"]);
    window.stroke(Primary, &[[0.1, 0.25]]);
    window.settle();
    assert!(window.shows("Plot of concentration over time"));
    let [x, y] = window.state().view_state.probes.points[0].at;
    let read = |index| {
        window.0.state().panels.probe_log.value(
            window.run().history.frame(index),
            0,
            Shading::Field(Quantity::CONCENTRATION),
        )
    };
    assert!((read(0).unwrap() - 1.4).abs() < 1e-12);
    assert_eq!(read(2), Some(window.run().shown.state.sample(x, y).unwrap().c));

    window.stroke(Secondary, &[[0.1, 0.25]]);
    window.click("Line probe");
    window.stroke(Primary, &[[0.1, 0.1], [0.9, 0.4]]);
    window.settle();
    assert!(window.shows("Plot of concentration along the line") && !window.shows("over time"));
    assert!(!window.state().has_unsaved_work());
}

#[test]
fn a_press_on_a_plot_goes_to_its_time() {
    let mut window = Window::after_one_step();
    window.choose(&["Step forward", "Plots", "Flow"]);
    assert!(window.shows("Plot of permeability vs porosity") && window.shows("Plot of pressure drop"));
    window.slide("Plot of flow rate", [0.5, 0.01]);
    window.settle();
    assert_eq!(window.run().cursor, 0);
}

#[test]
fn the_badge_says_whether_the_energy_inequality_holds_or_why_it_does_not_apply() {
    let cavity = "mesh = { fine = 0.1, adapt = false }\ninterface.width = 0.1\ntime.scheme = 'convex-split'\n\
                  boundary.top = { kind = 'lid', speed = 0.1, until = 0.02 }\n\
                  shape = [{ kind = 'disc', center = [1, 0.5], radius = 0.3 }]";
    let mut window = Window::on(cavity);
    window.choose(&["Plots", "Balance", "Step forward"]);
    assert!(window.shows("a moving lid"));
    window.choose(&["Step forward"]);
    assert!(window.shows("The energy inequality holds"));
    window.stroke(Primary, &[[0.3, 0.5]]);
    window.settle();
    assert!(window.shows("an edit has just changed"));
}

#[test]
fn two_branches_stand_side_by_side_at_one_time_in_one_range() {
    let mut window = Window::after_one_step();
    window.choose(&["Step forward", "Step forward"]);
    let old = window.run().shown.clone();
    window.perform(Command::GoTo(0.04));
    window.stroke(Primary, &[[0.8, 0.25]]);
    window.choose(&["Step forward", "Step forward"]);
    window.choose(&["Branch", "Beside branch 1"]);
    assert!(Arc::ptr_eq(&window.rendering(1).snapshot, &old) && window.is_solid(0.8, 0.25));
    assert_eq!(window.rendering(0).range, window.rendering(1).range);

    window.choose(&["Second field", "Vorticity"]);
    let shown = [0, 1].map(|view| window.rendering(view).layer.shading.name());
    assert_eq!(shown, ["Concentration", "Vorticity"]);
}

#[test]
fn every_page_fits_the_smallest_window_and_a_large_window_gets_large_text() {
    let mut window = Window::after_one_step();
    window.0.set_size([1024.0, 640.0].into());
    window.settle();
    window.choose(&["Two views", "Plots"]);
    for (plots, last) in [
        ("Flow", "Plot of permeability vs porosity"),
        ("Energy", "Plot of chemical energy"),
        ("Balance", "Plot of mass balance"),
    ] {
        window.choose(&[plots]);
        assert!(window.rect(last).bottom() < window.rect("Timeline").top(), "{plots}");
    }
    assert!(!window.shows("unknowns"));
    window.click("The solver's numbers");
    assert!(["Re ", "Pe ", "Da ", "critical radius", "unknowns", "steps/s"].iter().all(|item| window.shows(item)));
    assert_eq!(window.0.ctx.zoom_factor(), 1.0);
    window.0.set_size([3840.0, 2160.0].into());
    window.0.run_steps(2);
    assert!(window.0.ctx.zoom_factor() > 2.0);
}
