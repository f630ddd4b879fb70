//! A typed function of φ, such as the free energy or the mobility.

use std::sync::{Arc, OnceLock};

use super::formula::Formula;
use crate::input::SceneError;

/// A formula in φ, with the table of type `T` that is computed from it when first needed.
#[derive(Debug)]
pub struct PhaseFormula<T> {
    text: String,
    table: Arc<OnceLock<Option<Arc<T>>>>,
}

impl<T> PhaseFormula<T> {
    pub(super) fn new(text: &str) -> Self {
        Self { text: text.to_owned(), table: Arc::default() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The formula with the values of the parameters.
    pub(super) fn formula(&self, parameters: &[(String, f64)]) -> Result<Formula, SceneError> {
        Formula::parse_with(&self.text, &["phi"], parameters)
    }

    /// Discards the table, after a parameter has changed.
    pub(super) fn forget_table(&mut self) {
        self.table = Arc::default();
    }

    pub(super) fn table(
        &self,
        parameters: &[(String, f64)],
        tabulate: impl Fn(Formula) -> Option<T>,
    ) -> Option<&Arc<T>> {
        self.table.get_or_init(|| tabulate(self.formula(parameters).ok()?).map(Arc::new)).as_ref()
    }
}

impl<T> Clone for PhaseFormula<T> {
    fn clone(&self) -> Self {
        Self { text: self.text.clone(), table: self.table.clone() }
    }
}

impl<T> PartialEq for PhaseFormula<T> {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}
