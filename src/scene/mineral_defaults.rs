//! The constants that a printed scene took from its mineral.
//!
//! A printed scene lists every constant, so that it always runs the same way. When its mineral or its rate law is
//! changed, the constants that were defaults must follow, and those that the user chose must stay. The line
//! `constants_of` records the mineral and the law that the scene had when it was printed.

use strum::VariantNames;

use super::settings::{MolarDensity, Rate, Reaction};
use super::{Parameter, Scene};
use crate::chemistry::{Law, Mechanism, Mineral};

/// The key within `[reaction]`. It describes the file, and so is not in the table of keys.
pub(super) const CONSTANTS_OF: &str = "constants_of";

/// The keys that select the defaults of the other keys of the reaction.
pub(super) const SELECTORS: [&str; 2] = ["reaction.mineral", "reaction.law"];

/// The mineral and the rate law that select the defaults.
pub(super) type Selection = (Mineral, Law);

impl Scene {
    /// The mineral and the law, if the scene lists their constants as a printed scene does.
    pub(super) fn printed_selection(&self) -> Option<Selection> {
        let Reaction { mineral, diffusivity, molar_density, initial_concentration, .. } = self.reaction.as_ref()?;
        let is_listed = diffusivity.is_some() && molar_density.is_some() && initial_concentration.is_some();
        mineral.zip(self.kinetics().map(|kinetics| kinetics.law)).filter(|_| is_listed)
    }

    /// If the scene has another mineral or law than `earlier`, leaves out each constant that has its default value for
    /// `earlier`. A scene without a mineral keeps its constants, because nothing else could supply them.
    pub(super) fn drop_defaults_of(&mut self, earlier: Selection) {
        let Some((reaction, kinetics)) = self.reaction.clone().zip(self.kinetics()) else { return };
        if reaction.mineral.is_none_or(|mineral| (mineral, kinetics.law) == earlier) {
            return;
        }
        let reaction = Reaction { mineral: Some(earlier.0), law: Some(earlier.1), ..reaction };
        let printed = Self { reaction: Some(reaction), ..Self::default() };
        let is_constant = |parameter: &&Parameter| {
            parameter.key.starts_with("reaction.") && parameter.is_derived() && !SELECTORS.contains(&parameter.key)
        };
        // Only the versions with the former constants printed a mineral's rate as a velocity.
        let is_former = Parameter::find("reaction.rate").is_some_and(|rate| printed.has_default(rate, true));
        for parameter in Parameter::all().iter().filter(is_constant) {
            if printed.has_default(parameter, is_former) {
                parameter.write(self, None);
            }
        }
    }

    /// Whether a key is given, with the value that it would have if it were left out.
    fn has_default(&self, parameter: &Parameter, is_former: bool) -> bool {
        parameter.read(self).is_some_and(|given| {
            let mut without = self.clone();
            parameter.write(&mut without, None);
            parameter.value(&if is_former { without.with_former_mineral() } else { without }) == Some(given)
        })
    }

    /// A warning if the scene has the tabulated constants of another mineral or law. This happens when the user edits
    /// a scene that was printed without `constants_of`.
    pub(super) fn foreign_constants_warning(&self) -> Option<String> {
        let (reaction, mechanism) = self.reaction.as_ref().zip(self.rate_law()?.mechanism)?;
        let mineral = reaction.mineral?;
        let has_volume_of =
            |other: &Mineral| reaction.molar_density == Some(MolarDensity::MolarVolume(other.molar_volume()));
        let mut minerals = Mineral::VARIANTS.iter().filter_map(|name| name.parse::<Mineral>().ok());
        let other_mechanism = if mechanism == Mechanism::Acid { Mechanism::Neutral } else { Mechanism::Acid };
        let is_of_other_law = mineral.mineral_constants(other_mechanism).is_some_and(|other| {
            reaction.rate == Some(Rate::Constant(other.rate_constant))
                || reaction.diffusivity == Some(other.diffusivity)
        });
        let source: &str = match minerals.find(has_volume_of).filter(|other| *other != mineral) {
            Some(other) => other.into(),
            None => is_of_other_law.then_some("another reaction.law")?,
        };
        let name: &str = mineral.into();
        Some(format!(
            "reaction.mineral is {name}, but the scene lists constants of {source}, and those are used; to use the \
             right ones, leave out all keys of [reaction] except mineral, law and the values that you chose yourself"
        ))
    }
}
