//! Checks the keys that extend the phase-field model: Allen–Cahn, typed functions, anisotropy, wetting and forward Euler.

use super::Scene;
use super::settings::{Dynamics, Scheme};
use crate::input::{SceneError, brief, rounded};

const FREE_ENERGY: &str = "interface.free_energy";
const MOBILITY_PROFILE: &str = "interface.mobility_profile";
const UNDEFINED: &str = "the formula has no finite value for some φ between 0.1 and 0.9";

/// The reaction acts where φ(1 − φ) > 0. So the phases may be only this far from 0 and 1, or the bulk would react.
const REACTIVE_PHASE_SHIFT: f64 = 0.005;

impl Scene {
    pub(super) fn check_interface(&self) -> Result<(), SceneError> {
        if !self.model().has_phase_field {
            return self.check_no_phase_field_keys();
        }
        self.check_free_energy()?;
        self.check_mobility_profile()?;
        self.check_anisotropy()?;
        let (key, problem, remedy) = if self.interface.dynamics == Dynamics::NonConserved && self.reaction.is_some() {
            (
                "interface.dynamics",
                "the Allen–Cahn equation would turn solid into fluid without releasing its ions",
                "choose conserved, or leave out [reaction]; the reaction is itself an Allen–Cahn term that conserves ions",
            )
        } else if self.time.scheme == Scheme::Explicit && self.fluid.flow {
            (
                "time.scheme",
                "forward Euler cannot advance an incompressible flow, because the pressure has no time derivative",
                "set fluid.flow = false, or choose another scheme",
            )
        } else if self.time.scheme == Scheme::Explicit && self.reaction.is_some() {
            (
                "time.scheme",
                "forward Euler lets φ fall below −δ, where the equation of the ions is not defined",
                "leave out [reaction], or choose another scheme",
            )
        } else {
            return Ok(());
        };
        Err(SceneError::new(problem, remedy).about(key).about("fluid.flow"))
    }

    /// The first key whose value extends the paper's model, and so needs a phase field.
    pub(crate) fn phase_field_key(&self) -> Option<String> {
        let used = [
            ("interface.dynamics", self.interface.dynamics != Dynamics::Conserved),
            (FREE_ENERGY, self.interface.free_energy.is_some()),
            (MOBILITY_PROFILE, self.interface.mobility_profile.is_some()),
            ("interface.anisotropy", self.interface.anisotropy > 0.0),
            ("time.scheme", self.time.scheme == Scheme::Explicit),
        ];
        let wetted = self.segments().filter(|segment| segment.condition.wetting() != 0.0);
        let keys = used.into_iter().filter(|(_, is_used)| *is_used).map(|(key, _)| key.to_owned());
        keys.chain(wetted.map(|segment| format!("{}.contact_angle", segment.section()))).next()
    }

    fn check_no_phase_field_keys(&self) -> Result<(), SceneError> {
        match self.phase_field_key() {
            None => Ok(()),
            Some(key) => {
                let problem = "this value needs a phase field, and the sharp-interface model has none";
                let remedy = "leave the key out, or set solid.motion = \"advected\"";
                Err(SceneError::new(problem, remedy).about(key).about("solid.motion"))
            }
        }
    }

    fn check_free_energy(&self) -> Result<(), SceneError> {
        let Some(typed) = &self.interface.free_energy else { return Ok(()) };
        if self.typed_free_energy().is_none() {
            typed.formula(&self.parameters).map_err(|error| error.about(FREE_ENERGY))?;
            return Err(SceneError::new(UNDEFINED, "write W for a φ that runs from 0 to 1").about(FREE_ENERGY));
        }
        let phases = self.typed_coexistence().map(|coexistence| coexistence.phases);
        let found = phases.map_or("it has only one phase".into(), |[solid, fluid]| {
            format!("its phases are at φ = {solid:.3} and {fluid:.3}")
        });
        let is_pure = |[solid, fluid]: [f64; 2]| solid.abs().max((fluid - 1.0).abs()) <= REACTIVE_PHASE_SHIFT;
        let error = if self.reaction.is_some() && !phases.is_some_and(is_pure) {
            SceneError::new(
                format!("the reaction needs a free energy with phases at φ = 0 and 1, but {found}"),
                "use a double well such as phi^2*(1-phi)^2, or leave out [reaction]",
            )
        } else if self.fluid.flow && phases.is_some_and(|[solid, _]| solid <= -self.interface.regularization) {
            SceneError::new(
                format!("the flow has a negative density where φ is below −δ, and {found}"),
                "write W for a φ that runs from 0 to 1, or set fluid.flow = false",
            )
        } else {
            return Ok(());
        };
        Err(error.about(FREE_ENERGY))
    }

    fn check_mobility_profile(&self) -> Result<(), SceneError> {
        let Some(typed) = &self.interface.mobility_profile else { return Ok(()) };
        let formula = typed.formula(&self.parameters).map_err(|error| error.about(MOBILITY_PROFILE))?;
        let mut inside = (1..100).map(|k| f64::from(k) / 100.0);
        let error = if self.mobility_profile().is_none() {
            SceneError::new(UNDEFINED, "write m for a φ that runs from 0 to 1")
        } else if let Some(phi) = inside.find(|&phi| formula.evaluate(&[phi]) < 0.0) {
            let problem = format!("the mobility is negative at φ = {phi}, so the free energy would rise");
            SceneError::new(problem, "keep it at 0 or more, as in max(0, …)")
        } else {
            return Ok(());
        };
        Err(error.about(MOBILITY_PROFILE))
    }

    fn check_anisotropy(&self) -> Result<(), SceneError> {
        let (anisotropy, limit) = (self.interface.anisotropy, self.anisotropy_limit());
        if anisotropy < limit {
            return Ok(());
        }
        let problem = format!(
            "with symmetry {}, an anisotropy of {} makes the gradient energy non-convex: the crystal would have \
             corners, and the equation is ill-posed",
            self.interface.symmetry,
            brief(anisotropy)
        );
        let remedy = format!("keep the anisotropy below {}, such as {}", brief(limit), brief(rounded(0.9 * limit)));
        Err(SceneError::new(problem, remedy).about("interface.anisotropy").about("interface.symmetry"))
    }
}
