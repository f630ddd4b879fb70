mod smoothing;

use egui::Key;
use egui::PointerButton::{Primary, Secondary};

use super::*;
use crate::geometry::Side;
use crate::scene::{Outline, Parameter, SideKind};

impl Window {
    fn draw(&mut self, button: PointerButton, points: &[[f64; 2]]) {
        self.stroke(button, points);
        self.settle();
    }

    fn outline(&self, index: usize) -> Outline {
        self.run().history.scene().shapes[index].outline.clone()
    }
}

#[test]
fn disc_rectangle_and_polygon_draw_with_one_button_and_erase_with_the_other() {
    let corners = [[0.65, 0.1], [0.95, 0.1], [0.8, 0.45], [0.65, 0.1]].map(|corner| vec![corner]).to_vec();
    let drags = [
        ("Disc", vec![vec![[0.8, 0.25], [0.92, 0.25]]]),
        ("Rectangle", vec![vec![[0.9, 0.4], [0.7, 0.1]]]),
        ("Polygon", corners),
    ];
    let mut window = Window::after_one_step();
    for (tool, drags) in drags {
        window.click(tool);
        for button in [Primary, Secondary] {
            drags.iter().for_each(|points| window.draw(button, points));
            assert_eq!([window.is_solid(0.8, 0.22), window.is_solid(0.62, 0.45)], [button == Primary, false], "{tool}");
        }
    }
    assert_eq!(window.run().history.scene().events.len(), 6);
}

#[test]
fn before_the_run_a_shape_is_moved_resized_and_deleted_and_each_is_undone() {
    let mut window = Window::on_channel();
    window.click("Select");
    window.draw(Primary, &[[0.4, 0.25], [0.5, 0.25], [0.7, 0.25]]);
    assert!(window.is_solid(0.7, 0.25) && !window.is_solid(0.4, 0.25));
    window.draw(Primary, &[[0.82, 0.37], [0.88, 0.43]]);
    let Outline::Disc { center, radius } = window.outline(0) else { panic!("no disc") };
    assert!((center - Point::new(0.73, 0.28)).norm() < 1e-3 && (radius - 0.15).abs() < 1e-3);
    window.0.key_press(Key::Delete);
    window.settle();
    assert_eq!(window.porosity(), 1.0);

    window.choose(&["Undo", "Undo", "Undo"]);
    assert_eq!(window.run().history.scene(), &Scene::parse(CHANNEL).unwrap());
    window.choose(&["Redo", "Redo"]);
    assert_eq!(window.outline(0), Outline::Disc { center, radius });
    assert_eq!(window.run().history.branch_count(), 1);
}

#[test]
fn changing_the_start_of_a_run_keeps_that_run_as_a_branch() {
    let mut window = Window::after_one_step();
    window.choose(&["Select"]);
    window.draw(Primary, &[[0.4, 0.25], [0.7, 0.25]]);
    window.choose(&["Step forward"]);
    window.choose(&["Lane of branch 1"]);
    assert!(window.is_solid(0.4, 0.25) && window.step() == 1);
}

#[test]
fn undo_and_redo_cover_strokes_and_sliders_in_mid_run() {
    let mut window = Window::after_one_step();
    window.draw(Primary, &[[0.8, 0.25]]);
    window.choose(&["Step forward"]);
    window.enter("Diffusivity value", "0.5");
    window.choose(&["Undo"]);
    assert!(window.value("reaction.diffusivity") == 0.3 && window.is_solid(0.8, 0.25));
    window.choose(&["Undo", "Step forward"]);
    assert!(!window.is_solid(0.8, 0.25) && window.step() == 2 && window.run().history.scene().events.is_empty());
    window.choose(&["Redo", "Redo"]);
    assert!(window.value("reaction.diffusivity") == 0.5 && window.is_solid(0.8, 0.25));
}

#[test]
fn a_feature_too_thin_for_the_interface_gets_a_warning() {
    for mut window in [Window::on_channel(), Window::after_one_step()] {
        window.click("Rectangle");
        window.draw(Primary, &[[0.7, 0.1], [0.74, 0.4]]);
        assert!(window.shows("may fade"));
    }
}

#[test]
fn the_smoothing_goes_from_a_sharp_field_step_by_step_and_its_steps_can_be_changed() {
    let mut window = Window::on_channel();
    window.perform(Command::set("start.profile", "smoothing"));
    window.choose(&["Go to the run", "Draw", "Watch the smoothing"]);
    let is_sharp = |window: &Window| {
        window.rendering(0).snapshot.state.fields[crate::fem::Field::Phi].iter().all(|phi| [0.0, 1.0].contains(phi))
    };
    window.until(|window| window.shows("Step 5 of 5"));
    window.perform(Command::SmoothingStage(0));
    assert!(window.shows("The sharp field") && is_sharp(&window) && window.shows("Plot of cross-section"));
    window.click("Later stage");
    assert!(window.shows("Step 1 of 5") && !is_sharp(&window));
    window.enter("Smoothing steps value", "2");
    window.until(|window| window.shows("Step 2 of 2"));
    window.choose(&["Step forward"]);
    assert!(window.state().smoothing.is_none());
}

#[test]
fn a_click_on_a_side_sets_its_condition_and_paints_nothing() {
    let mut window = Window::on("mesh.fine = 0.1\ninterface.width = 0.2");
    window.choose(&["Step forward"]);
    window.choose(&["Bottom side", "Inflow"]);
    window.enter("boundary.bottom.speed", "0.25");
    let constants = &window.run().shown.constants;
    assert_eq!([Side::Bottom, Side::Top].map(|side| constants.side(side).kind), [SideKind::Inflow, SideKind::Open]);
    assert_eq!((window.value("boundary.bottom.speed"), window.porosity()), (0.25, 1.0));
}

#[test]
fn every_key_has_a_control_and_one_that_is_fixed_starts_the_run_again() {
    let mut window = Window::after_one_step();
    // A large window would otherwise enlarge its text.
    window.0.state_mut().state.settings.scale = Some(1.0);
    window.0.set_size([4000.0, 5000.0].into());
    window.0.run_steps(3);
    window.choose(&["Scene"]);
    let scene = window.run().shown.constants.clone();
    let is_listed = |parameter: &Parameter, scene: &Scene| {
        parameter.applies_to(scene) && parameter.has_table_in(scene) && parameter.key != "fluid.force"
    };
    let tables = Parameter::all().chunk_by(|a, b| a.section() == b.section()).skip(1);
    let tables = tables.filter(|table| table.iter().any(|key| is_listed(key, &scene)));
    for table in tables.collect::<Vec<_>>().into_iter().rev() {
        let title = crate::app::text::capitalised(&table[0].section().replace('.', ", "));
        let right = |node: &egui_kittest::Node| node.rect().left() as i32;
        window.0.query_all_by_label(&title).max_by_key(right).unwrap().click();
        window.0.run_steps(3);
    }
    let assert_controls = |window: &Window| {
        for parameter in Parameter::all() {
            let applies = is_listed(parameter, &window.run().shown.constants);
            assert_eq!(window.0.query_by_label(parameter.key).is_some(), applies, "{}", parameter.key);
        }
    };
    assert_controls(&window);
    window.choose(&["time.scheme", "convex-split"]);
    assert_eq!(window.run().history.scene().events.len(), 1);
    window.enter("domain.width", "0.75");
    assert_eq!((window.run().shown.size(), window.run().history.branch_count()), ([0.75, 0.5], 2));
    window.choose(&["solid.motion", "fixed", "reaction.law", "saturation", "Nucleation"]);
    assert_controls(&window);
    assert!(window.shows("reaction.order") && window.shows("reaction.mineral") && !window.shows("solid.drag"));
    window.choose(&["Solute and reaction"]);
    assert!(window.run().shown.constants.reaction.is_none());
    window.choose(&["Solute and reaction"]);
    assert!(window.run().shown.constants.reaction.is_some());
}
