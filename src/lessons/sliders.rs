//! Whether the control of a `slider` line can work in a scene.

use crate::figure::Range;
use crate::input::{SceneError, brief};
use crate::scene::{Kind, Parameter, Scene};

pub fn check(key: &str, range: Option<Range>, scene: &Scene) -> Result<(), SceneError> {
    let parameter = Parameter::named(key)?;
    let refuse = |problem: String, remedy: &str| Err(SceneError::new(problem, remedy).about(key));
    if !parameter.has_table_in(scene) {
        return refuse(format!("the scene has no table [{}]", parameter.section()), "add it, or remove this slider");
    }
    if !parameter.applies_to(scene) {
        return refuse("this key has no effect in the step's scene".into(), "choose another key, or change the scene");
    }
    if !matches!(parameter.kind, Kind::Real(_) | Kind::Integer(..)) {
        return range.map_or(Ok(()), |_| refuse("this key is not a number".into(), "leave out the two limits"));
    }
    if scene.get(key).is_none() && (range.is_some() || parameter.slider(scene).is_some()) {
        return refuse("the step's scene has no value for this slider".into(), "give it one, in the scene or with set");
    }
    for end in range.into_iter().flat_map(|range| [range.low, range.high]) {
        if let Err(error) = scene.clone().set(key, &end.to_string()) {
            return Err(SceneError::new(format!("the slider cannot reach {}", brief(end)), error.to_string()));
        }
    }
    Ok(())
}
