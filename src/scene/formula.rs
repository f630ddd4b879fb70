use crate::mesh::Point;

pub struct Formula;

impl Formula {
    pub fn parse(_text: &str) -> Result<Self, super::SceneError> {
        todo!()
    }

    pub fn at(&self, _point: Point) -> f64 {
        todo!()
    }
}
