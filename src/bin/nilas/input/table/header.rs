//! What a column's heading says: its name and its unit.

use super::names::{self, Quantity};
use crate::input::text::{fold, plain};

pub struct Header {
    /// As in the file.
    pub text: String,
    /// From brackets after the name, a row of units or a NetCDF attribute; else empty.
    pub unit: String,
    /// Whether the user gave it its name.
    pub named: bool,
    /// Folded, without the brackets.
    name: String,
}

impl Header {
    pub fn new(text: &str) -> Self {
        let plain = plain(text);
        let (name, unit) = plain.split_once(['(', '[']).unwrap_or((&plain, ""));
        let unit = unit.trim_end_matches([')', ']']).trim().into();
        Self { text: text.into(), unit, named: false, name: fold(name) }
    }

    /// A NetCDF variable, which goes by `name` if that is given.
    pub fn of_variable(text: &str, name: Option<&str>, unit: String) -> Self {
        Self { text: text.into(), unit, named: false, name: fold(name.unwrap_or(text)) }
    }

    /// Whether the user means this column by `text`.
    pub fn is(&self, text: &str) -> bool {
        let text = fold(text);
        text == fold(&self.text) || text == self.name
    }

    /// Whether its name is a single letter, such as `u`, and so says little.
    pub fn is_letter(&self) -> bool {
        self.name.len() == 1
    }

    pub fn rename(&mut self, meaning: &str) {
        let Self { name, unit, .. } = Self::new(meaning);
        (self.name, self.named) = (name, true);
        if !unit.is_empty() {
            self.unit = unit;
        }
    }

    pub fn ignore(&mut self) {
        self.name.clear();
    }

    /// If it is a name of `quantity`: how good a one, from 0, and the folded unit.
    pub fn fit(&self, quantity: &Quantity) -> Option<(usize, String)> {
        quantity.names.split_whitespace().enumerate().find_map(|(rank, name)| {
            match self.name.strip_prefix(name)? {
                "" => Some((rank, fold(&self.unit))),
                unit => quantity.factor(unit).map(|_| (rank, unit.into())),
            }
        })
    }

    pub fn is_known(&self) -> bool {
        names::ALL.iter().any(|quantity| self.fit(quantity).is_some())
    }
}
