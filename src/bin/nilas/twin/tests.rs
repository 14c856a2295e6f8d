use super::Args;
use crate::assimilate;
use clap::Parser;
use serde_json::Value;
use std::fs;
use std::path::Path;

#[derive(Parser)]
struct Command<A: clap::Args> {
    #[command(flatten)]
    args: A,
}

fn parse<A: clap::Args>(out: &Path, words: &str) -> anyhow::Result<A> {
    let words = words.split_whitespace().map(|word| word.replace("OUT", out.to_str().unwrap()));
    Ok(Command::<A>::try_parse_from(["nilas".into()].into_iter().chain(words))?.args)
}

fn twin(out: &Path, words: &str) -> anyhow::Result<()> {
    super::run(&parse::<Args>(out, &format!("--out OUT/twin {words}"))?)
}

#[test]
fn the_written_inputs_give_the_same_result_as_the_twin() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path();
    let world = "--truth-ocean stochastic --days 6 --collisions --radii-km 4 9 --known-wind";
    twin(out, &format!("{world} --cloud-days 2 --cloud-from-day 2 --members 48")).unwrap();
    let again = "OUT/twin/sightings.csv --outlines OUT/twin/outlines.csv --wind OUT/twin/wind.csv \
                 --periodic-km 200 --members 48 --out OUT/again";
    assimilate::run(&parse(out, again).unwrap()).unwrap();

    let [twin, again] = ["twin", "again"].map(|run| {
        serde_json::from_slice::<Value>(&fs::read(out.join(run).join("summary.json")).unwrap())
            .unwrap()
    });
    assert_eq!(twin["counts"], again["counts"]);
    assert!(twin["counts"]["floes"].as_u64().unwrap() > 30, "no track was split");
    assert_eq!(twin["counts"]["rows"], 7 * 30 - 2 * 15);
    let [ours, theirs] = [&twin, &again].map(|run| run["innovations"]["rms_m"].as_f64().unwrap());
    assert!((ours / theirs - 1.0).abs() < 1e-4, "{ours} and {theirs}");
    assert!(twin["scores"]["uv_corr"].as_f64().unwrap() > 0.5, "{}", twin["scores"]);
}

#[test]
fn bad_flags_are_named_and_leave_no_output() {
    let folder = tempfile::tempdir().unwrap();
    let wind = "time,u_wind,v_wind\n2020-01-01T00:00Z,3,4\n2020-01-02T00:00Z,4,3\n";
    fs::write(folder.path().join("short.csv"), wind).unwrap();
    for (words, cause) in [
        ("--floes 0", "--floes"),
        ("--radii-km 9 3", "least radius first"),
        ("--radii-km 1 nan", "from 0.5 to 30"),
        ("--floes 2000 --days 200", "--floes times --days"),
        ("--days 1 --sighting-hours 48", "--sighting-hours"),
        ("--days 5 --cloud-days 2", "--cloud-from-day"),
        ("--output-hours 1.5", "whole hours"),
        ("--days 2 --output-hours 100", "nothing can be scored"),
        ("--truth-wind gale", "neither a file nor"),
        ("--truth-wind OUT/short.csv", "longest stretch is 1.0 days"),
        ("--truth-shear-km-per-day 2", "no deformation radius, shear or drag"),
        ("--collisions --floes 40 --radii-km 25 30", "fewer or smaller"),
        ("--days 1 --members 1", "--members"),
    ] {
        let error = twin(folder.path(), &format!("--truth-ocean stochastic {words}")).unwrap_err();
        assert!(format!("{error:#}").contains(cause), "{words}: {error:#}");
        assert!(!folder.path().join("twin").exists());
    }
}
