//! The banner above the picture. It shows the scene's description, or temporarily a notice, warning or error.

use egui::{Align, Button, Color32, Frame, Label, Layout, Margin, RichText, ScrollArea, Ui, vec2};

use super::sliders;
use crate::app::arrangement::is_compact;
use crate::app::command::{Command, Outbox};
use crate::app::state::{AppState, Message, Smoothing, Tone};
use crate::app::theme;
use crate::app::widgets::{self, buttons};
use crate::platform::Instant;
use crate::view_state::description;

/// Room for a title and two lines, so that the picture stays in place when the text changes.
const HEIGHT: f32 = 54.0;

/// The maximum height of the text. A longer text scrolls.
const LONGEST: f32 = 130.0;
const LONGEST_IF_COMPACT: f32 = 70.0;

pub struct Banner {
    title: String,
    text: String,
    /// `None` for the permanent description.
    tone: Option<Tone>,
    offers: Vec<Command>,
    dismissal: Option<Command>,
    /// The time at which the banner disappears.
    until: Option<Instant>,
}

impl Banner {
    /// `None` if there is nothing to say.
    pub fn of(app: &AppState) -> Option<Self> {
        let shown = app.session.run().map(|run| &*run.shown);
        let notice = app.session.notice().filter(|_| app.study.is_none() && !sliders::dissolves_clog(app));
        let mut of_session = notice.map(|notice| Message::of(notice, shown));
        let remedy = shown.filter(|_| sliders::is_paused_by_clog(app)).and_then(description::remedy_for_clog);
        if let Some((message, remedy)) = of_session.as_mut().zip(remedy) {
            message.text = format!("{} {remedy}", message.text);
        }
        // An error or a brief message responds to the user's last action, so it has priority over the session's notice.
        // So does an artefact with its remedy, because the artefact may have caused that notice.
        let has_failed = of_session.as_ref().is_some_and(|news| news.tone == Tone::Error);
        let is_urgent = |message: &Message| {
            message.tone == Tone::Error || message.until.is_some() || !(message.offers.is_empty() || has_failed)
        };
        match (app.message.clone().filter(|message| is_urgent(message) || of_session.is_none()), of_session) {
            (Some(message), _) => Some(Self::of_message(message, Command::DismissMessage)),
            (None, Some(message)) => Some(Self::of_message(message, Command::DismissNotice)),
            (None, None) if app.active_lesson.is_some() || app.is_presenting => None,
            (None, None) => Self::for_run(app),
        }
    }

    fn of_message(Message { tone, title, text, offers, until }: Message, dismissal: Command) -> Self {
        let dismissal = until.is_none().then_some(dismissal);
        Self { title: title.into(), text, tone: Some(tone), offers: offers.into(), dismissal, until }
    }

    fn for_run(app: &AppState) -> Option<Self> {
        let (scene, run) = (app.constants()?, app.session.run()?);
        let plain = |title: &str, text: &str, offers: &[Command]| Self {
            title: title.into(),
            text: text.into(),
            tone: None,
            offers: offers.into(),
            dismissal: None,
            until: None,
        };
        let description = description::description(&scene, app.files.source());
        Some(if let Some(study) = &app.study {
            plain("Comparing values", &study.progress(), &[])
        } else if app.smoothing.as_ref().is_some_and(Smoothing::is_preview) {
            let text = "A sharp outline becomes a diffuse layer. The run waits.";
            plain("Smoothing the drawing", text, &[Command::LeaveSmoothing])
        } else if app.smoothing.is_some() {
            let text =
                "The phase-field model has a diffuse interface, so sharp shapes are smoothed first. Time is paused.";
            plain("Smoothing the shapes", text, &[Command::LeaveSmoothing])
        } else if app.session.is_at_start() && run.history.head() == 0 {
            let text = "Time is paused, so what you draw now is there from the start. Press Play when you are ready.";
            plain(&description, description::degenerate_geometry(&run.shown).unwrap_or(text), &[Command::Play])
        } else if app.view_state.is_split || app.view_state.shows_equations {
            plain(&description, "", &[])
        } else {
            plain(&description, &description::cause(run, &scene).unwrap_or_default(), &[])
        })
    }

    pub fn show(self, ui: &mut Ui, app: &AppState, out: &mut Outbox) {
        let palette = theme::palette(ui);
        let colour =
            self.tone.map_or(palette.text, |tone| [palette.accent, palette.warning, palette.error][tone as usize]);
        let fill = self.tone.map_or(Color32::TRANSPARENT, |_| palette.background.lerp_to_gamma(colour, 0.1));
        let mut is_dismissed = !app.files.has_dialog() && ui.input(|input| input.key_pressed(egui::Key::Escape));
        // Two views or the equations leave the picture short of room.
        let is_brief = self.text.is_empty() && (app.view_state.is_split || app.view_state.shows_equations);
        let height = if is_brief { 0.0 } else { HEIGHT };
        let has_buttons = self.dismissal.is_some() || !self.offers.is_empty();
        let mut show_buttons = |ui: &mut Ui| {
            is_dismissed |= self.dismissal.is_some() && ui.add(Button::new("Dismiss")).clicked();
            self.offers.iter().rev().for_each(|offer| _ = buttons::plain(ui, app, out, offer.clone()));
        };
        Frame::new().fill(fill).corner_radius(8.0).inner_margin(Margin::symmetric(12, 4)).show(ui, |ui| {
            if is_compact(ui.ctx()) {
                ui.set_width(ui.available_width());
                ui.vertical(|ui| self.show_text(ui, colour));
                if has_buttons {
                    widgets::button_row(ui, show_buttons);
                }
                return;
            }
            ui.allocate_ui_with_layout(vec2(ui.available_width(), height), Layout::right_to_left(Align::Min), |ui| {
                ui.set_min_height(height);
                ui.allocate_ui_with_layout(vec2(0.0, height), Layout::right_to_left(Align::Center), &mut show_buttons);
                ui.with_layout(Layout::top_down(Align::Min), |ui| self.show_text(ui, colour));
            });
        });
        out.commands.extend(sliders::dissolves_clog(app).then_some(Command::Play));
        out.commands.extend(self.dismissal.filter(|_| is_dismissed));
        if let Some(until) = self.until {
            ui.ctx().request_repaint_after(until.saturating_duration_since(Instant::now()));
        }
    }

    fn show_text(&self, ui: &mut Ui, colour: Color32) {
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.add_space(if self.title.is_empty() { 10.0 } else { 2.0 });
        if !self.title.is_empty() {
            ui.add(Label::new(RichText::new(&self.title).font(theme::bold(14.0)).color(colour)).wrap());
        }
        if self.text.is_empty() {
            return;
        }
        let ink = if self.tone.is_some() { theme::palette(ui).text } else { theme::palette(ui).weak };
        let longest = if is_compact(ui.ctx()) { LONGEST_IF_COMPACT } else { LONGEST };
        ScrollArea::vertical().max_height(longest).min_scrolled_height(longest).show(ui, |ui| {
            ui.add(Label::new(RichText::new(&self.text).size(13.5).color(ink)).wrap().selectable(self.tone.is_some()));
        });
    }
}
