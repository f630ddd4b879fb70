//! New meshes within the scene's limit on unknowns, and carrying a state over to them.

use std::sync::Arc;

use super::survey::Survey;
use crate::fem::{Field, Fields, Transfer};
use crate::mesh::{Candidate, Demands, Grid, Mesh};
use crate::physics::Model;
use crate::scene::Scene;

/// The demands of c and v are lowered by this many levels before those of the interface are.
const GRACE: u8 = 4;

/// A mesh, with fields on it.
#[derive(Clone)]
pub struct Meshed {
    pub mesh: Arc<Mesh>,
    pub fields: Fields,
    /// Whether `mesh.max_unknowns` kept the mesh coarser than was asked.
    pub is_limited: bool,
}

/// The number of values in the fields that a scene solves for.
pub fn unknowns(scene: &Scene, vertices: usize, nodes: usize) -> usize {
    (2 + usize::from(scene.reaction.is_some())) * vertices + if scene.fluid.flow { 2 * nodes + vertices } else { 0 }
}

/// The mesh in which no triangle is too coarse for the `interface` or for the `rest`, or the nearest to it that
/// the scene can afford; and whether it had to give way.
pub fn fit(scene: &Scene, interface: impl Fn(&Candidate) -> bool, rest: impl Fn(&Candidate) -> bool) -> (Mesh, bool) {
    let grid: Grid = grid(scene);
    // There are fewer than three edges to a vertex.
    let vertex_limit: usize = scene.mesh.max_unknowns / unknowns(scene, 1, 4);
    let graded = |slack: u8| {
        let mesh: Mesh = Mesh::graded(grid, vertex_limit, |triangle| {
            let as_if_finer = |levels: u8| Candidate { level: triangle.level + levels, ..*triangle };
            interface(&as_if_finer(slack.saturating_sub(GRACE))) || rest(&as_if_finer(slack))
        })?;
        Some((mesh, slack > 0))
    };
    (0..=Grid::DEEPEST_LEVEL + GRACE).find_map(graded).unwrap_or_else(|| (Mesh::coarsest(grid), true))
}

pub fn grid(scene: &Scene) -> Grid {
    Grid::new(scene.domain.width, scene.domain.height, scene.coarse())
}

/// The mesh that a survey asks for, nowhere coarser than `kept`.
pub fn fit_survey(scene: &Scene, survey: Survey, kept: Option<&Mesh>) -> (Mesh, bool) {
    let (interface, transport): (Demands, Demands) = (Demands::new(survey.interface), Demands::new(survey.transport));
    fit(
        scene,
        |triangle| interface.exceed(triangle),
        |triangle| kept.is_some_and(|mesh| mesh.splits(triangle)) || transport.exceed(triangle),
    )
}

impl Meshed {
    /// The same state on another mesh, with the same fluid volume and the same ions. `also` gets the transfer.
    pub fn moved(self, scene: &Scene, (mesh, is_limited): (Mesh, bool), also: impl FnOnce(&Transfer)) -> Self {
        if mesh.levels() == self.mesh.levels() {
            return Self { is_limited, ..self };
        }
        let transfer: Transfer = Transfer::new(&self.mesh, &mesh);
        let mut fields: Fields = transfer.interpolate(&self.fields);
        if transfer.coarsens() {
            let model: Model = Model::new(scene);
            transfer.restore_integral(&self.fields[Field::Phi], &mut fields[Field::Phi]);
            if let Some(chemistry) = model.chemistry {
                transfer.restore_integral(&self.fields[Field::C], &mut fields[Field::C]);
                // The ions hold the product of φ and c, which both corrections leave wrong by a trace.
                let [before, _] = lacking_ions(&model, chemistry.solid, &self.mesh, &self.fields);
                let [after, room] = lacking_ions(&model, chemistry.solid, &mesh, &fields);
                fields[Field::C].iter_mut().for_each(|c| *c += (after - before) / room);
            }
        }
        also(&transfer);
        Self { mesh: Arc::new(mesh), fields, is_limited }
    }
}

/// ∫ s(φ)(c* − c), which the box lacks of being all solid, and ∫ s(φ).
fn lacking_ions(model: &Model, solid: f64, mesh: &Mesh, fields: &Fields) -> [f64; 2] {
    (0..mesh.triangles().len()).fold([0.0; 2], |[lack, room], triangle| {
        let s: [f64; 3] = mesh.corners(triangle).map(|vertex| model.open_share(fields[Field::Phi][vertex]));
        let gap: [f64; 3] = mesh.corners(triangle).map(|vertex| solid - fields[Field::C][vertex]);
        let (s_sum, products): (f64, f64) = (s.iter().sum(), (0..3).map(|k| s[k] * gap[k]).sum());
        let area: f64 = mesh.area(triangle);
        [lack + area * (products + s_sum * gap.iter().sum::<f64>()) / 12.0, room + area * s_sum / 3.0]
    })
}
