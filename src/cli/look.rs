//! The flags that say what a picture shows.

use clap::{Args, ValueEnum};

use super::Failure;
use crate::figure::{Figure, Quantity, Range};
use crate::scene::Scene;

#[derive(Debug, Args)]
pub(super) struct Look {
    /// The quantity in colour [default: c with a reaction, speed with a driven flow, else phi]
    #[arg(long, value_enum, ignore_case = true)]
    field: Option<Quantity>,
    /// The values at the ends of the colour bar [default: those that occur]
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    range: Option<Range>,
    /// Draw the mesh
    #[arg(long)]
    mesh: bool,
    /// Draw lines of equal value
    #[arg(long)]
    contours: bool,
    /// Draw on white
    #[arg(long)]
    light: bool,
}

impl Look {
    pub fn figure(&self, scene: &Scene) -> Result<Figure, Failure> {
        let usual: Figure = Figure::of(scene);
        let quantity: Quantity = self.field.unwrap_or(usual.quantity);
        if !quantity.applies_to(scene) {
            let others = Quantity::ALL.into_iter().filter(|other| other.applies_to(scene)).map(|other| names(other)[0]);
            let (name, others): (&str, String) = (names(quantity)[0], others.collect::<Vec<&str>>().join(", "));
            return Err(Failure::bad_input(format!("--field: the scene has no {name}; choose one of {others}")));
        }
        Ok(Figure {
            quantity,
            range: self.range,
            has_mesh: self.mesh,
            has_contours: self.contours,
            is_dark: !self.light,
            ..usual
        })
    }
}

fn range(text: &str) -> Result<Range, &'static str> {
    let ends: Option<Vec<f64>> = text.split(',').map(|end| end.trim().parse().ok()).collect();
    match ends.as_deref() {
        Some(&[low, high]) if low < high && (high - low).is_normal() => Ok(Range { low, high }),
        _ => Err("give two numbers with decimal points, the lower first, as in 1.0,1.5"),
    }
}

/// The name of a quantity on the command line, and the others that it answers to.
fn names(quantity: Quantity) -> &'static [&'static str] {
    match quantity {
        Quantity::Phase => &["phi", "phase", "φ"],
        Quantity::Concentration => &["c", "concentration", "ions"],
        Quantity::Saturation => &["saturation"],
        Quantity::Speed => &["speed", "velocity"],
        Quantity::Pressure => &["p", "pressure"],
        Quantity::Potential => &["mu", "potential", "μ"],
        Quantity::Vorticity => &["vorticity"],
        Quantity::Reaction => &["reaction", "r"],
    }
}

impl ValueEnum for Quantity {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
        let (name, others) = names(*self).split_first()?;
        Some(clap::builder::PossibleValue::new(name).aliases(others))
    }
}
