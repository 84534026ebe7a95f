//! Tables as people save them.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_io::*;

const CLEAN: &str = "frequency_hz,Tür,700\n1.5,-0.25,1000\n20,0.125,3\n";

fn read(bytes: &[u8]) -> Result<[Vec<f64>; 3], Error> {
    let table = ModalTable::read(bytes)?;
    Ok([table.frequency_hz().to_vec(), table.shape("Tür")?, table.shape("700")?])
}

#[test]
fn every_way_of_saving_gives_the_same_numbers() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let german = CLEAN.replace(',', ";").replace('.', ",");
    let texts = [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r"),
        format!("sep=;\n{german}"),
        german.replace(';', "\t"),
        german.replace(';', "   "),
        format!("# {}", CLEAN.replace(',', " ")),
        format!("Modes, frequency_hz first,,\n,,\n\n{CLEAN},,\n\n# the end\n"),
        " Frequency (Hz) , \"TÜR\" ,700,\n1.5D0, −0.25 ,1d3,\n\n2E1,12.5 %,\"3\",\n".into(),
        ",700,Tür,frequency_hz\n0,3,0.125,20\n1,1000,-0.25,1.5\n".into(),
    ];
    let others = [
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(others) {
        assert_eq!(
            read(&bytes),
            Ok([vec![1.5, 20.0], vec![-0.25, 0.125], vec![1000.0, 3.0]]),
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn doubtful_tables_are_refused_at_their_line() {
    for (text, line, cause) in [
        ("frequency_hz,Tür,700\n1,5,2,3\n", 2, "4 cells"),
        ("frequency_hz,Tür,700\n\n\n1,,3\n", 4, "is empty"),
        ("frequency_hz,Tür,700\n1,2,3\n#N/A,2,3\n", 3, "not a number"),
        ("frequency_hz,Tür,700\n1,nan,3\n", 2, "not finite"),
        ("frequency_hz,Tür,700\n\"1,234\",2,3\n", 2, "thousands"),
        ("frequency_hz;Tür;700\n1,5;2;3\n1.234;2;3\n", 2, "with a point"),
        ("frequency_hz,Tür,700\n-1,2,3\n", 2, "rigid-body"),
        ("frequency_hz,Tür,Tür\n1,2,3\n", 1, "two columns"),
        ("frequency_hz,Tür,7.00\n1,2,3\n", 1, "no column is named `700`"),
        ("f,Tür,700\n1,2,3\n", 1, "no column is named `frequency_hz`"),
        ("1,2,3\n4,5,6\n", 1, "no header"),
        ("mode no frequency_hz Tür 700 B\n1 9 2 3 4\n", 1, "6 words"),
        ("frequency_hz,Tür,700\n", 1, "no rows"),
    ] {
        let error = read(text.as_bytes()).unwrap_err();
        assert!(error.line == Some(line) && error.to_string().contains(cause), "{text}: {error}");
    }
}

#[test]
fn headers_that_state_a_unit_or_a_mass_are_heeded() {
    let table = ModalTable::read(b"frequency_hz,Damping ratio (%),Modal mass,A\n9,2,4,6\n").unwrap();
    assert_eq!(
        (table.damping_ratios(), table.shape("A"), table.labels().count()),
        (Some(&[0.02][..]), Ok(vec![3.0]), 1)
    );
    for text in [
        "Mode  Frequency (Hz)  Damping ratio (percent)  A\n1 9 2 6\n",
        "f (kHz) zeta [-] A\n0.009 0.02 6\n",
        "Frequency (rad/s),Damping (% crit),Modal mass (%),A\n56.548667764616276,2,61,6\n",
    ] {
        let table = ModalTable::read(text.as_bytes()).unwrap();
        assert!((table.frequency_hz()[0] - 9.0).abs() < 1e-12 && table.warnings().is_empty(), "{text}");
        assert_eq!((table.damping_ratios(), table.shape("A")), (Some(&[0.02][..]), Ok(vec![6.0])), "{text}");
    }
    assert!(
        ModalTable::read(b"frequency_hz,Damping (Hz),A\n9,2,6\n").unwrap_err().to_string().contains("`Hz`")
    );
    assert!(
        ModalTable::read(b"frequency_hz,Mass (kg),A\n9,2,6\n").unwrap().warnings()[0].contains("modal_mass")
    );
}

#[test]
fn times_are_read_in_their_unit_or_refused() {
    let signal = Function::new(FunctionKind::TimeResponse, "1.1", vec![0.0, 500.0], vec![c64::ONE; 2]);
    let universal = signal.with_unit("cm/s^2").to_dataset().replace(" s\n", " ms\n");
    for text in ["Time (ms),Force (N)\n0,1\n500,2\n", "T,time_ms\n1,0\n2,500\n", &universal] {
        assert_eq!(History::read(text.as_bytes()).unwrap().times(), [0.0, 0.5], "{text}");
    }
    let record = Record::read(universal.as_bytes(), &RecordOptions::default()).unwrap();
    assert_eq!((record.step, record.acceleration[0]), (0.5, 0.01));
    assert!(
        History::read(b"Time (days),F\n0,1\n5,2\n").is_err_and(|error| error.kind == ErrorKind::UnknownUnit)
    );
}

#[test]
fn units_above_a_header_are_refused_but_a_title_is_not() {
    for separator in [",", ";", "\t", " ", "   "] {
        let text = "ms,g\nTime,acc(g)\n0,1\n5,2\n10,1\n".replace(',', separator);
        let errors = [
            History::read(text.as_bytes()).unwrap_err(),
            Record::read(text.as_bytes(), &RecordOptions::default()).unwrap_err(),
        ];
        assert!(
            errors.iter().all(|error| error.line == Some(1) && error.cause.contains("above the header")),
            "{text}"
        );
    }
    assert_eq!(History::read(b"Damping 5 %\nTime F G\n0 1 1\n5 2 2\n").unwrap().times(), [0.0, 5.0]);
}

#[test]
fn a_damaged_record_is_refused_even_with_its_unit_and_step_given() {
    let mut options = RecordOptions::default();
    options.unit = Some("g".parse().unwrap());
    options.step = Some(0.005);
    for text in [
        "time (ms),acc\n,1\n5,2\n10,3\n15,4\n",
        "time (ms);acc\nabout 0;1,5\n5;2\n10;3\n15;4\n",
        "time (ms),acc\n0,x\n5,2\n10,3\n15,4\n",
        "time (ms),acc\n0,\n5,\n10,\n",
        "time (ms)\tacc\n0\t\n5\t\n10\t\n",
        "acc\n#DIV/0!\n2\n3\n",
        "acc\nN/A\n2\n3\n",
        "time (ms)\n0\n5\n10\n",
    ] {
        assert_eq!(Record::read(text.as_bytes(), &options).unwrap_err().line, Some(2), "{text}");
    }
    for text in ["time,acc\nms,g\n0,1\n5,2\n10,3\n", "Time （ms）,acc （g）\n0,1\n5,2\n10,3\n"] {
        let record = Record::read(text.as_bytes(), &RecordOptions::default()).unwrap();
        assert_eq!((record.step, record.acceleration.len()), (0.005, 3), "{text}");
    }
}

#[test]
fn a_history_knows_its_step_and_its_order() {
    let history = History::read(b"Time (s),f\n0,1\n0.333,2\n0.667,3\n1,4\n").unwrap();
    assert_eq!((history.step(), history.names().collect::<Vec<_>>()), (Some(1.0 / 3.0), vec!["f"]));
    assert_eq!(History::read(b"t,f\n0,1\n1,2\n3,3\n").unwrap().step(), None);
    assert_eq!(History::read(b"t,f\n0,1\n1,2\n1,3\n").unwrap_err().line, Some(4));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_written_table_reads_back_exactly(
        name in "[a-z][a-z ,;\"]{0,8}[a-z]",
        values in prop::collection::vec(prop::num::f64::NORMAL, 2..20),
    ) {
        let mut writer = CsvWriter::new(&["KEY", &name]);
        values.iter().for_each(|&value| writer.row(&[], &[1.0, value]));
        let table = Table::read(writer.finish().as_bytes(), &["KEY"]).unwrap();
        prop_assert_eq!(table.numbers(table.column(&name).unwrap()).unwrap(), values);
    }

    #[test]
    fn any_text_gives_finite_numbers_or_a_line(text in "[a0-9#\"\t\n ,;.é%-]{0,80}") {
        match Table::read(text.as_bytes(), &["a"]).and_then(|table| table.numbers(0)) {
            Ok(values) => prop_assert!(values.iter().all(|value| value.is_finite())),
            Err(error) => prop_assert!(error.line.is_some()),
        }
    }
}

#[test]
fn a_numbered_column_is_not_looked_for_among_the_data() {
    let table = Table::read(b"time,13\n0,5\n1.3,6\n2,7\n", &["13"]).unwrap();
    assert_eq!(table.numbers(table.column("13").unwrap()).unwrap(), [5.0, 6.0, 7.0]);
}

#[test]
fn every_line_has_its_role() {
    use LineRole::{Data, Header, Text};
    let text = "Batch 4\nspecimen,mode_1\n#1,7.4\n# rebolted\nspecimen,mode_1\n\nB2,7.9\n# B3,8.8\n";
    let table = Table::read(text.as_bytes(), &[]).unwrap();
    let roles = [(1, Text), (2, Header), (3, Data), (4, Text), (5, Header), (7, Data), (8, Text)];
    assert_eq!(table.roles(), roles.map(|(line, role)| (line..=line, role)));
    assert_eq!(table.numbers(1), Ok(vec![7.4, 7.9]));
    let [left_out, named] = table.warnings() else { panic!("{:?}", table.warnings()) };
    assert!(left_out.contains("line 8") && named.contains("line 3"));
}

#[test]
fn a_row_whose_cells_may_have_moved_is_refused() {
    for text in
        ["f a b c\n1 2 3 4\n5 6 7\n8 9 1 2\n", "f,a,b,c\n1,2,3,4\n5,6,7\n8,9,1,2\n", "f,a\n1,2\n\"3,4\n5,6\n"]
    {
        assert_eq!(Table::read(text.as_bytes(), &["f"]).unwrap_err().line, Some(3), "{text}");
    }
    let with_notes = Table::read(b"f,a,note\n1,2,loose\n5,6\n", &["f"]).unwrap();
    assert_eq!(with_notes.numbers(1), Ok(vec![2.0, 6.0]));
}

#[test]
fn a_stated_unit_beats_the_name() {
    for (header, hz) in
        [("omega (Hz)", 2.0), ("Frequency (MHz)", 2e6), ("Frequency (mHz)", 2e-3), ("f in kHz", 2e3)]
    {
        let table = ModalTable::read(format!("{header},A\n2,1\n").as_bytes()).unwrap();
        assert!((table.frequency_hz()[0] / hz - 1.0).abs() < 1e-15, "{header}");
    }
    assert_eq!(History::read(b"Time in ms,F\n0,1\n500,2\n").unwrap().times(), [0.0, 0.5]);
}
