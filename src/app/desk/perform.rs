//! What each command does.

use std::path::PathBuf;

use super::{Desk, Message, Question, Smoothing};
use crate::app::command::{Command, Next, SPEEDS};
use crate::figure::{Camera, Probes};
use crate::live::Run;
use crate::outlook::{Plots, Tab, Tool, Work};
use crate::platform;

impl Desk {
    /// Carries out a command, unless it cannot be done now.
    pub fn perform(&mut self, command: Command) {
        if !self.can(&command) {
            return;
        }
        if self.breaks_the_rules(&command) {
            self.message =
                Some(Message::caution(&["this challenge does not allow that; use what its task offers".into()]));
            return self.context.request_repaint();
        }
        let (cursor, branch) = self.session.run().map_or((0, 0), |run| (run.cursor, run.history.branch()));
        let focus = self.outlook.focus();
        match command {
            Command::New => self.new_drawing(),
            Command::AskToOpen => self.ask_for_path(None),
            Command::Open(path) => self.open(&path),
            Command::OpenBuiltIn(scene) => self.open(scene.name.as_ref()),
            Command::Load(scene) => self.propose(Next::Scene { scene, source: PathBuf::new(), plays: false }),
            Command::TryOpen(path) => self.open_for_dialog(&path),
            Command::Propose(next) => self.propose(next),
            Command::SaveAnd(next) => {
                self.files.after_saving = Some(next);
                self.save();
            }
            Command::Proceed(next) => self.proceed(next),
            Command::DiscardAutosave(path) => platform::discard(&path),
            Command::CloseDialog => self.files.question = None,
            Command::DismissMessage => self.message = None,
            Command::DismissNotice => self.session.dismiss_notice(),
            Command::Write(format, path) => self.write(format, path),
            Command::ExportAs(export) => self.export = export,
            Command::Save => self.save(),
            Command::AskToWrite(format) => self.ask_for_path(Some(format)),
            Command::Quit => self.propose(Next::Quit),

            Command::Undo => self.undo(),
            Command::Redo => self.redo(),
            Command::Copy => {
                self.session
                    .run()
                    .into_iter()
                    .for_each(|run| platform::copy(&self.context, run.history.scene().to_text()));
                self.message = Some(Message::brief("The scene is on the clipboard"));
            }
            Command::CopyLink => self.copy_link(),
            Command::PopOut => self.pop_out(),
            Command::Paste => platform::request_paste(&self.context),
            Command::Pasted(text) => self.open_pasted(&text),
            Command::Set(values) => self.set(values),
            Command::Draw(shape) => self.draw(shape),
            Command::Reshape(place, shape) => self.change_shapes(|shapes| shapes[place] = shape),
            Command::Select(place) => self.hand.selected = place,
            Command::DeleteShape => {
                if let Some(place) = self.hand.selected.take() {
                    self.change_shapes(|shapes| _ = shapes.remove(place));
                }
            }
            Command::ClearShapes => self.change_shapes(Vec::clear),
            Command::EditSide(side) => self.hand.asked_side = Some(side),
            Command::Use(tool) => {
                (self.hand.tool, self.hand.selected) = (tool, None);
                if matches!(tool.work, Work::Select) && !self.session.is_at_start() {
                    self.session.seek(0);
                }
            }
            Command::Inert => {
                self.hand.draws_inert ^= true;
                if self.hand.draws_inert
                    && (!self.hand.tool.draws() || matches!(self.hand.tool.work, Work::Brush { .. }))
                {
                    self.perform(Command::Use(Tool::BRUSH));
                }
            }
            Command::Wider => self.settings.widen_brush(1.0),
            Command::Narrower => self.settings.widen_brush(-1.0),
            Command::BrushWidth(width) => self.settings.brush_width = width,
            Command::KeepAsDrawn => self.keep_as_drawn(),
            Command::RaiseMobility => self.raise_mobility(),
            Command::WatchSmoothing => self.watch_smoothing(),
            Command::SmoothingStage(stage) => self.smoothing.iter_mut().for_each(|smoothing| smoothing.hold(stage)),
            Command::ReplaySmoothing => self.smoothing = Some(Smoothing::new(false)),
            Command::LeaveSmoothing => self.smoothing = None,

            Command::PlayOrPause if self.session.is_playing() => self.session.pause(),
            Command::PlayOrPause | Command::Play => self.session.play(),
            Command::StepForward => self.session.step(),
            Command::StepBack => self.session.seek(cursor - 1),
            Command::GoToStart => self.session.seek(0),
            Command::GoToLatest => self.session.seek(usize::MAX),
            Command::GoTo(time) => {
                let index = |run: &Run| if time > 0.0 { run.history.index_at(time) } else { 0 };
                let index = self.session.run().map_or(0, index);
                if index != cursor || self.session.is_playing() {
                    self.session.seek(index);
                }
            }
            Command::Reset => {
                self.session.reset();
                self.rescales += 1;
            }
            Command::Speed(place) => self.session.set_speed(SPEEDS[place].0),
            Command::Branch(branch) => self.session.switch_to(branch),
            Command::NextBranch => {
                self.session.switch_to((branch + 1) % self.session.run().map_or(1, |run| run.history.branch_count()));
            }
            Command::AskToStudy => self.files.ask(Question::Study),
            Command::Study { key, values, until } => self.begin_study(&key, &values, until),
            Command::Budget(megabytes) => {
                self.settings.history_megabytes = megabytes;
                self.session.set_budget(self.settings.budget());
            }

            Command::Focus(view) => self.outlook.focus = view,
            Command::InView(view, command) => {
                let (focus, before) = (self.outlook.focus, self.outlook.views[view].clone());
                self.outlook.focus = view;
                self.perform(*command);
                if self.outlook.views[view] == before {
                    self.outlook.focus = focus;
                }
            }
            Command::SetView(place, view) => self.outlook.views[place] = view,
            Command::Show(shading) => self.outlook.views[focus].show(shading),
            Command::Toggle(overlay) => {
                if self.smoothing.is_none() || !self.outlook.views[focus].has(overlay) {
                    self.outlook.views[focus].toggle(overlay);
                }
                self.smoothing = None;
            }
            Command::FixRange => {
                let fixed: &mut Option<_> = &mut self.outlook.views[focus].fixed;
                *fixed = self.drawn[focus].as_ref().and_then(|drawn| drawn.view.fixed).filter(|_| fixed.is_none());
            }
            Command::SetRange(range) => self.outlook.views[focus].fixed = Some(range),
            Command::Rescale => {
                self.outlook.views[focus].fixed = None;
                self.rescales += 1;
            }
            Command::Split => {
                self.session.run().into_iter().for_each(|run| self.outlook.toggle_split(&run.shown.constants));
                self.smoothing = None;
            }
            Command::Compare(other) => self.outlook.compare(other),
            Command::ZoomIn => self.outlook.camera.magnify(1.5),
            Command::ZoomOut => self.outlook.camera.magnify(1.0 / 1.5),
            Command::Fit => self.outlook.camera = Camera::default(),
            Command::Look(camera) => self.outlook.camera = camera,
            Command::Panel => self.outlook.hides_panel ^= true,
            Command::Tab(tab) => {
                (self.outlook.tab, self.outlook.hides_panel) = (tab, false);
                self.smoothing = None;
            }
            Command::Plot(plots) => self.plot(plots),
            Command::Enlarge(title) => {
                self.plot(Plots::Flow);
                self.outlook.large_plot = Some(title);
            }
            Command::OverlayBranches => self.outlook.overlays_branches ^= true,
            Command::AddProbe(point) => {
                self.outlook.probes.add(point.into());
                self.plot(Plots::Probes);
            }
            Command::RemoveProbe(place) => _ = self.outlook.probes.points.remove(place),
            Command::LineProbe(ends) => {
                self.outlook.probes.line = Some(ends.map(Into::into));
                self.plot(Plots::Probes);
            }
            Command::ClearProbes => self.outlook.probes = Probes::default(),
            Command::Theme(theme) => self.settings.is_dark = Some(theme == egui::Theme::Dark),
            Command::Larger => self.settings.scale = Some(self.context.zoom_factor() + 0.125),
            Command::Smaller => self.settings.scale = Some(self.context.zoom_factor() - 0.125),
            Command::AutomaticSize => self.settings.scale = None,

            Command::Browse(shelf) => self.files.ask(Question::Gallery(shelf)),
            Command::Lesson(lesson) if self.course.is_some() => self.proceed(Next::Lesson(lesson)),
            Command::Lesson(lesson) => self.propose(Next::Lesson(lesson)),
            Command::InLesson(choice) => self.course.iter_mut().for_each(|course| course.make(choice)),
            Command::LeaveLesson => (self.course, self.outlook.large_plot) = (None, None),
            Command::Equations => self.outlook.shows_equations ^= true,
            Command::Present => {
                self.is_presenting ^= true;
                platform::fill_screen(&self.context, self.is_presenting);
            }
            Command::PresenterPlot(name) => self.settings.presenter_plot = name.into(),
            Command::PresenterSliders(keys) => self.settings.presenter_sliders = Some(keys),
            Command::Help(page) => self.files.ask(Question::Help(page)),
            Command::Hints(seen) => self.settings.hints_seen = seen,
        }
        // The panels have not seen its effect.
        self.context.request_repaint();
    }

    fn plot(&mut self, plots: Plots) {
        (self.outlook.plots, self.outlook.large_plot) = (plots, None);
        self.perform(Command::Tab(Tab::Plots));
    }
}
