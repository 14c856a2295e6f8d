use super::{Args, Table, run};
use clap::Parser;

#[derive(Parser)]
struct Command {
    #[command(flatten)]
    args: Args,
}

fn example() -> Table {
    let mut table = Table::new(&["kind", "floes"], &[("skill", 2)]);
    table.push(vec!["a".into(), "5".into()], [vec![1.0], vec![3.0]]);
    table.push(vec!["b, c".into(), "5".into()], [vec![1.5], vec![4.0]]);
    table.add_gain_over("gain", "skill", 0, "a");
    table
}

#[test]
fn a_gain_is_paired_seed_by_seed() {
    let mut csv = Vec::new();
    example().write_csv(&mut csv).unwrap();
    let expected = "kind,floes,seeds,skill,skill_se,gain,gain_se\n\
                    a,5,2,2,1,,\n\
                    \"b, c\",5,2,2.75,1.25,0.75,0.25\n";
    assert_eq!(String::from_utf8(csv).unwrap(), expected);
    assert!(example().to_string().ends_with("b, c  5      2.75 ± 1.25  0.75 ± 0.25\n"));
}

#[test]
fn a_study_writes_the_same_table_on_any_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().to_str().unwrap();
    let tables = ["1", "3"].map(|threads| {
        let words = ["experiment", "members", "--quick", "--out", out, "--threads", threads];
        run(&Command::parse_from(words).args).unwrap();
        std::fs::read_to_string(folder.path().join("members.csv")).unwrap()
    });
    assert_eq!(tables[0], tables[1]);
    let rows = csv::Reader::from_reader(tables[0].as_bytes()).into_records();
    let uv_corr: Vec<f64> = rows.map(|row| row.unwrap()[6].parse().unwrap()).collect();
    assert!(0.2 < uv_corr[0] && uv_corr[0] < uv_corr[1], "{uv_corr:?}");
    let figure = std::fs::read_to_string(folder.path().join("members.svg")).unwrap();
    assert_eq!(figure.matches("<circle").count(), 4);
}
