//! A lesson in a link. The link holds the lesson's text, with each file that it names written into the text.

use std::sync::Arc;

use super::context::Attachment;
use super::{Lesson, parser};
use crate::input::SceneError;
use crate::scene::{Address, Target};

impl Lesson {
    /// The lesson that a link leads to; `None` if it leads to a scene.
    pub fn of_link(address: &Address) -> Option<Result<Arc<Self>, SceneError>> {
        match &address.target {
            Target::Lesson(name) => Some(Self::find(name)),
            Target::LessonText(data) => {
                let lesson = data.text().and_then(|text| parser::lesson(&text, None));
                Some(lesson.map(Arc::new).map_err(|error| error.within(Address::SOURCE)))
            }
            Target::BuiltIn(_) | Target::Text(_) => None,
        }
    }

    /// The URL fragment, without `#`, of a link to this lesson.
    pub fn to_fragment(&self) -> Result<String, SceneError> {
        if let Some(name) = self.name() {
            return Ok(format!("lesson={name}"));
        }
        if let Some(line) = self.attachments.iter().find_map(Attachment::line_of_drawn_file) {
            let problem = "a link cannot hold the picture of a draw line";
            return Err(SceneError::new(problem, "make it a shape of the step's scene").on_line(line));
        }
        Address::lesson_fragment(&self.self_contained_text())
    }

    fn self_contained_text(&self) -> String {
        let mut lines: Vec<Option<String>> = self.text.lines().map(|line| Some(line.into())).collect();
        for attachment in &self.attachments {
            match attachment {
                Attachment::SceneFile(line, scene) => {
                    lines[line - 1] = Some(format!("scene {}", scene.to_fragment().trim_start_matches("scene=")));
                }
                Attachment::SceneBlock(fences, scene) => {
                    lines[fences.start() - 1..*fences.end()].fill(None);
                    lines[fences.start() - 1] = Some(format!("```scene\n{}\n```", scene.to_text()));
                }
                Attachment::Picture(..) | Attachment::DrawnFile(_) => {}
            }
        }
        let embed = |text: String, attachment: &Attachment| match attachment {
            Attachment::Picture(markdown, picture) => {
                text.replace(markdown, &format!("![{}]({})", picture.description, picture.data_url()))
            }
            _ => text,
        };
        self.attachments.iter().fold(lines.into_iter().flatten().map(|line| line + "\n").collect(), embed)
    }
}

impl Attachment {
    fn line_of_drawn_file(&self) -> Option<usize> {
        if let Self::DrawnFile(line) = self { Some(*line) } else { None }
    }
}
