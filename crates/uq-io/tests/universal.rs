//! The modes and the units of universal files.

use uq_io::*;

/// A dataset 55 with one node, whose z value is 1.
fn mode(analysis: u8, [load_case, number]: [u8; 2], constants: &str) -> String {
    let (kind, values) = if analysis == 2 { (2, "0 0 1") } else { (5, "0 0 0 0 1 0") };
    let text = "NONE\n".repeat(5);
    format!(
        "    -1\n    55\n{text}1 {analysis} 2 8 {kind} 3\n2 6 {load_case} \
         {number}\n{constants}\n1\n{values}\n    -1\n"
    )
}

fn ratio(unit: &str, below: &str) -> Function {
    let function =
        Function::new(FunctionKind::TRANSMISSIBILITY, "4.3", vec![1.0, 2.0], vec![c64::new(3.0, 4.0); 2]);
    function.with_quantity(Quantity::Acceleration).with_unit(unit).per_acceleration(below)
}

#[test]
fn a_pair_of_conjugates_is_one_mode() {
    let text = mode(3, [1, 1], "-3 4 0 8 0 0") + &mode(3, [1, 2], "-3 -4 0 -8 0 0");
    let table = ModalTable::read(text.as_bytes()).unwrap();
    assert_eq!(table.frequency_hz(), [5.0 / std::f64::consts::TAU]);
    assert_eq!(table.shape("1.3"), Ok(vec![1.0]));
}

#[test]
fn load_cases_are_not_merged() {
    let text = mode(2, [1, 1], "12 1 0.02 0") + &mode(2, [2, 1], "13 1 0.02 0");
    assert!(ModalTable::read(text.as_bytes()).unwrap_err().cause.contains("load cases"));
    let numbered_through = mode(2, [1, 1], "12 1 0.02 0") + &mode(2, [2, 2], "13 1 0.02 0");
    assert_eq!(ModalTable::read(numbered_through.as_bytes()).unwrap().frequency_hz(), [12.0, 13.0]);
}

#[test]
fn two_dampings_are_added_only_if_they_differ_and_never_in_silence() {
    for (hysteretic, total) in [(0.04, 0.02), (0.01, 0.025)] {
        let table = ModalTable::read(mode(2, [1, 1], &format!("12 1 0.02 {hysteretic}")).as_bytes()).unwrap();
        assert_eq!(table.damping_ratios(), Some(&[total][..]));
        assert!(table.warnings()[0].contains("hysteretic"));
    }
}

#[test]
fn a_ratio_of_two_motions_is_taken_in_like_units() {
    for (unit, below, modulus) in
        [("g", "g", 5.0), ("g", "m/s^2", 5.0 * 9.80665), ("mm/s2", "m/s2", 0.005), ("g/g", "", 5.0)]
    {
        let text = format!("Bracket test\n{0}checked\n{0}\x1a\\c\n", ratio(unit, below).to_dataset());
        let curve = FrfFile::read(text.as_bytes(), None).unwrap().curve("#2").unwrap();
        assert!((curve.moduli[0] / modulus - 1.0).abs() < 1e-12, "{unit} over {below}");
        assert!(curve.is_per_force == Some(false) && curve.warnings.is_empty());
    }
    let unknown = FrfFile::read(ratio("V", "V").to_dataset().as_bytes(), None).unwrap().curve("#1").unwrap();
    assert!(unknown.warnings[0].contains("`V`"));
}

#[test]
fn a_curve_is_converted_to_a_model_s_units_and_may_be_declared_in_decibels() {
    let curve = |header: &str| {
        FrfFile::read(format!("f,{header}\n1,20\n").as_bytes(), None).unwrap().curve("#1").unwrap()
    };
    let in_millimetres = |curve: Curve| curve.in_units(UnitSystem::MillimetreTonneSecond).moduli[0];
    assert!((in_millimetres(curve("tip (g/lbf)")) / (20.0 * 9806.65 / 4.4482216152605) - 1.0).abs() < 1e-12);
    assert!(
        (in_millimetres(curve("Magnitude").declared("dB re 1e-6 m/N").unwrap()) / 1e-2 - 1.0).abs() < 1e-12
    );
    assert!(curve("tip_db").declared("dB").is_err());
}

#[test]
fn doubles_under_a_header_of_singles_are_told_by_their_byte_count() {
    let text = ratio("g", "g")
        .to_dataset()
        .replace("    58\n", "    58b 1 2 11 32\n")
        .replace("         6         2", "         5         2");
    let header: String = text.split_inclusive('\n').take(13).collect();
    let bytes =
        [header.as_bytes(), &[3.0, 4.0, 6.0, 8.0].map(f64::to_le_bytes).concat(), b"\n    -1\n"].concat();
    let file = UniversalFile::read(&bytes).unwrap();
    assert_eq!(file.functions[0].values, [c64::new(3.0, 4.0), c64::new(6.0, 8.0)]);
    assert!(file.warnings[0].contains("8 bytes"));
}
