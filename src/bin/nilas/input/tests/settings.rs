//! TOML files.

use super::*;
use crate::input::{text, toml};
use serde::Deserialize;

#[derive(Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    filter: Filter,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
struct Filter {
    members: u32,
    radius_km: f64,
    kind: Kind,
    adapt: bool,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Letkf,
    TwoScale,
}

pub const SETTINGS: &str =
    "# Tromsø\n[filter]\nmembers = 48\nradius_km = 38.5\nkind = \"two-scale\"\nadapt = true\n";

fn read(contents: impl AsRef<[u8]>) -> Result<Settings> {
    toml::parse(text::read(file(contents).path())?)
}

#[test]
fn settings_saved_in_every_way() {
    let typed = [
        ("capitals", SETTINGS.to_uppercase()),
        ("other punctuation", SETTINGS.replace("s_k", "s-k").replace("o-s", "o_s")),
        ("numbers in quotes", SETTINGS.replace("48", "\"48\"").replace("38.5", "'38.5'")),
        ("no-break spaces", SETTINGS.replace(' ', "\u{A0}")),
    ];
    let filter = Filter { members: 48, radius_km: 38.5, kind: Kind::TwoScale, adapt: true };
    for (name, bytes) in
        saved::encodings(SETTINGS).into_iter().chain(typed.map(|(name, text)| (name, text.into())))
    {
        assert_eq!(read(bytes).unwrap_or_else(|error| panic!("{name}: {error:#}")).filter, filter);
    }
}

#[test]
fn mistakes_in_settings_get_their_line_and_a_suggestion() {
    let cases = [
        ("members", "membres", ["line 3", "did you mean `members`?"]),
        ("radius_km", "radius", ["line 4", "did you mean `radius_km`?"]),
        ("[filter]", "[fitler]", ["line 2", "did you mean `filter`?"]),
        ("two-scale", "twoscales", ["line 5", "did you mean `two-scale`?"]),
        ("two-scale", "global", ["`global`", "letkf, two-scale"]),
        ("38.5", "38,5", ["line 4", "write numbers as 1234.5"]),
        ("48", "-1", ["line 3", "members = -1"]),
        ("adapt = true", "Members = 9", ["line 6", "duplicate"]),
    ];
    for (from, to, parts) in cases {
        assert_says(read(SETTINGS.replace(from, to)), &parts);
    }
}
