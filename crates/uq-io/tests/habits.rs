//! A table saved with any habits reads like the clean one. A damaged one does too, or is refused.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_io::*;

const TITLES: [&str; 8] = [
    "Shaker test of bracket 7",
    "Exported 2024-03-01 14:02, by station 3",
    "# time and load as measured",
    "Damping 5 %",
    "Operator: A. N.; rig 2",
    "\"Run 12, second try\"",
    "##########",
    "Sampling rate\t200",
];
const ERRORS: [&str; 10] =
    ["#N/A", "#NV", "#DIV/0!", "#WERT!", "########", "#¡VALOR!", "Err:502", "NaN", "n/a", "*******"];

#[derive(Clone, Debug)]
struct Habits {
    separator: &'static str,
    has_decimal_comma: bool,
    titles: Vec<&'static str>,
    /// In the names, in a row of their own, or not at all.
    units: u8,
    is_quoted: bool,
    has_closing_line: bool,
    /// The rows above which a comment, the header or a blank line is put in.
    comment: Option<usize>,
    repeat: Option<usize>,
    blank: Option<usize>,
    line_end: &'static str,
}

#[derive(Clone, Debug)]
enum Damage {
    None,
    Emptied,
    /// With its separator.
    Removed,
    Error(&'static str),
}

fn habits() -> impl Strategy<Value = Habits> {
    let marks = prop::sample::select(vec![",", ", ", ";", "\t", "|", " ", "    "]);
    let place = || prop::option::weighted(0.3, 1..40_usize);
    let titles = prop::collection::vec(prop::sample::select(TITLES.to_vec()), 0..3);
    let line_ends = prop::sample::select(vec!["\n", "\r\n"]);
    (marks, any::<[bool; 3]>(), titles, 0..3_u8, [place(), place(), place()], line_ends).prop_map(
        |(
            separator,
            [has_comma, is_quoted, has_closing_line],
            titles,
            units,
            [comment, repeat, blank],
            line_end,
        )| Habits {
            separator,
            has_decimal_comma: has_comma && !separator.contains(','),
            titles,
            units,
            is_quoted,
            has_closing_line,
            comment,
            repeat,
            blank,
            line_end,
        },
    )
}

fn damage() -> impl Strategy<Value = Damage> {
    let error = prop::sample::select(ERRORS.to_vec()).prop_map(Damage::Error);
    prop_oneof![2 => Just(Damage::None), 1 => Just(Damage::Emptied), 1 => Just(Damage::Removed), 2 => error]
}

/// `columns` are names with their units. The damage is done to the cell at `place`.
fn saved(
    columns: &[(&str, &str)],
    rows: &[Vec<f64>],
    habits: &Habits,
    damage: &Damage,
    place: [usize; 2],
) -> String {
    let name = |&(name, unit): &(&str, &str)| match (habits.units, habits.is_quoted) {
        (0, true) => format!("\"{name} ({unit})\""),
        (0, false) => format!("{name}[{unit}]"),
        (_, true) => format!("\"{name}\""),
        (_, false) => name.to_owned(),
    };
    let mut header = vec![columns.iter().map(name).collect::<Vec<_>>().join(habits.separator)];
    if habits.units == 1 {
        header.push(columns.iter().map(|column| column.1).collect::<Vec<_>>().join(habits.separator));
    }
    let mut lines: Vec<String> =
        habits.titles.iter().map(|&title| title.into()).chain(header.clone()).collect();
    for (at, row) in rows.iter().enumerate() {
        let written = |value: &f64| {
            format!("{value:.4}").replace('.', if habits.has_decimal_comma { "," } else { "." })
        };
        let mut cells: Vec<String> = row.iter().map(written).collect();
        match damage {
            _ if at != place[0] => {}
            Damage::None => {}
            Damage::Emptied => cells[place[1]].clear(),
            Damage::Removed => drop(cells.remove(place[1])),
            Damage::Error(text) => cells[place[1]] = (*text).into(),
        }
        lines.extend((habits.comment == Some(at)).then(|| "# the gain was changed here".into()));
        lines.extend(header.iter().filter(|_| habits.repeat == Some(at)).cloned());
        lines.extend((habits.blank == Some(at) && columns.len() > 1).then(String::new));
        lines.push(cells.join(habits.separator));
    }
    lines.extend(habits.has_closing_line.then(|| "End of data".into()));
    lines.join(habits.line_end) + habits.line_end
}

fn values() -> impl Strategy<Value = Vec<[f64; 3]>> {
    let value = || (-30_000..30_000).prop_map(|whole: i32| f64::from(whole) / 1e4);
    prop::collection::vec([value(), value(), value()], 4..40)
}

fn verdict<T: PartialEq + std::fmt::Debug>(
    found: Result<T, Error>,
    clean: T,
    damage: &Damage,
    text: &str,
) -> Result<(), TestCaseError> {
    match found {
        Ok(found) => prop_assert_eq!(found, clean, "{}", text),
        Err(error) => prop_assert!(!matches!(damage, Damage::None), "{error}\n{text}"),
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_table_is_read_as_it_is_or_refused(
        values in values(), habits in habits(), damage in damage(), row in 0..40_usize, column in 0..3_usize,
        is_keyed: bool,
    ) {
        let rows: Vec<Vec<f64>> = values.iter().map(|row| row.to_vec()).collect();
        let columns = [("load", "kN"), ("tip", "mm"), ("root", "mm")];
        let text = saved(&columns, &rows, &habits, &damage, [row % rows.len(), column]);
        // The last column is not asked for, so its damage may pass, but must not move the others.
        let read =
            |table: Table| Ok([table.numbers(table.column("load")?)?, table.numbers(table.column("tip")?)?]);
        let found = Table::read(text.as_bytes(), if is_keyed { &["load"] } else { &[] }).and_then(read);
        let clean = [0, 1].map(|column| Vec::from_iter(rows.iter().map(|row| row[column])));
        verdict(found, clean, &damage, &text)?;
    }

    #[test]
    fn a_record_is_read_as_it_is_or_refused(
        values in values(), habits in habits(), damage in damage(), row in 0..40_usize, column in 0..2_usize,
        has_times: bool,
    ) {
        let first = usize::from(!has_times);
        let rows: Vec<Vec<f64>> =
            (0..).zip(&values).map(|(k, row)| [f64::from(k) / 50.0, row[0]][first..].to_vec()).collect();
        let place = [row % rows.len(), column % rows[0].len()];
        // One value fewer, with nothing in its place but a line end at the file's own, leaves no trace.
        let is_at_an_end = place[0] + 1 == rows.len() && !habits.has_closing_line;
        prop_assume!(has_times || !(is_at_an_end && matches!(damage, Damage::Emptied | Damage::Removed)));
        let text = saved(&[("time", "s"), ("acc", "m/s2")][first..], &rows, &habits, &damage, place);
        let mut options = RecordOptions::default();
        options.unit = "m/s2".parse().ok();
        options.step = Some(0.02);
        match Record::read(text.as_bytes(), &options) {
            // A blank line beside a header or a comment may be a habit or a lost value.
            Ok(record) if record.warnings.iter().any(|warning| warning.contains("is empty")) => {
                prop_assert!(!has_times && !matches!(damage, Damage::None), "{text}");
            }
            found => {
                let clean = Vec::from_iter(values.iter().map(|row| row[0]));
                verdict(found.map(|record| record.acceleration), clean, &damage, &text)?;
            }
        }
    }
}
