//! Frequency responses, modes and signals from tables, arrays and universal files.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_io::*;

const HZ: [f64; 5] = [1.0, 2.0, 3.0, 4.0, 5.0];

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/formats/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn mobility(bytes: &[u8], hz: Option<&[f64]>, name: &str) -> Result<Vec<f64>, Error> {
    let curve = FrfFile::read(bytes, hz)?.curve(name)?.converted(None, Quantity::Velocity)?;
    assert!(curve.frequency_hz.iter().zip(HZ).all(|(found, exact)| (found - exact).abs() < 1e-12));
    Ok(curve.moduli.iter().map(|modulus| (modulus * 1e6).round() / 1e6).collect())
}

fn table(header: &str, row: impl Fn(f64) -> String) -> Vec<u8> {
    format!("{header}\n{}", HZ.map(row).join("\n")).into()
}

/// The eleven lines above the values of a function from 12+Z to 1-X.
fn header(precision: u8, is_even: u8, ordinate: &str) -> String {
    let dofs = format!("    4         1    1         0 {:10}{:10}{:4} {0:10}{:10}{:4}", "NONE", 12, 3, 1, -1);
    let none = "         0    0    0    0 NONE\n";
    format!(
        "Title\n    -1\n\nNONE\nNONE\n{dofs}\n{precision:10}{:10}{is_even:10}  1.00000D+00  1.00000D+00  \
         0.0\n{none}{ordinate}\n{none}{none}",
        5
    )
}

const VELOCITY: &str = "        11    1    0    0 NONE                 (m/s)/N";

#[test]
fn every_form_gives_the_same_response() {
    let exact = Ok(HZ.map(|hz| 5.0 * hz).to_vec());
    let touching = "    -1\n   151\n         -1\n    -1\n    -1\n    58\n".to_string()
        + &header(5, 1, VELOCITY)
        + " 3.0E+00-4.0E+00-6.0D+00-8.0E+00 9. 12.\n 12. 16. 15. 20. 0. 0.\n    -1";
    let binary = |order: u8, abscissa: usize| {
        let ordered =
            |bytes: &[u8]| if order == 2 { bytes.to_vec() } else { bytes.iter().rev().copied().collect() };
        let point = |hz: f64| {
            [
                if abscissa == 4 { ordered(&(hz as f32).to_be_bytes()) } else { ordered(&hz.to_be_bytes()) },
                ordered(&(3.0 * hz).to_be_bytes()),
                ordered(&(4.0 * hz).to_be_bytes()),
            ]
            .concat()
        };
        let head = format!(
            "    -1\n    58b     {order}     2          11{:12}\n{}",
            5 * (16 + abscissa),
            header(6, 0, VELOCITY)
        );
        [
            head.replace('\n', "\r\n").into_bytes(),
            HZ.map(point).concat(),
            if order == 1 { b"\r\n    -1\r\n".to_vec() } else { b"    -1".to_vec() },
        ]
        .concat()
    };
    for (bytes, name) in [
        (table("frequency_hz,tip", |hz| format!("{hz},{}", 5.0 * hz)), "tip"),
        (table("Freq [Hz];Tip (dB);Tip phase", |hz| format!("{hz};{};9", 20.0 * (5.0 * hz).log10())), "tip"),
        (table("f,tip [dB re 1e-9 m/s/N]", |hz| format!("{hz},{}", 20.0 * (5e9 * hz).log10())), "tip"),
        (table("f,Re(12.3),Im(12.3),12.1", |hz| format!("{hz},{},{},x", -3.0 * hz, 4.0 * hz)), "12 UZ"),
        (
            table("Frequency (rad/s)\ttip_mag (m/N)\ttip_phase_deg", |hz| {
                format!("{}\t{}\t-9", TAU * hz, 5.0 / TAU)
            }),
            "tip",
        ),
        (
            table("Frequency (kHz),tip (g/N)", |hz| {
                format!("{},{}", hz / 1e3, 5.0 * TAU * hz * hz / 9.80665)
            }),
            "tip",
        ),
        (table("hz,accelerance real,accelerance imag", |hz| format!("{hz},0,{}", 5.0 * TAU * hz * hz)), "#1"),
        (
            table("f [Hz],tip (g/N) real,tip (g/N) imag", |hz| {
                format!("{hz},0,{}", 5.0 * TAU * hz * hz / 9.80665)
            }),
            "tip",
        ),
        (table("Frequency,tip\nkHz,m/(s N)", |hz| format!("{},{}", hz / 1e3, 5.0 * hz)), "tip"),
        (table("omega (Hz),Magnitude", |hz| format!("{hz},{}", 5.0 * hz)), "Magnitude"),
        (fixture("frf.mat"), "H#1"),
        (fixture("frf.npy"), "#1"),
        (touching.into(), "12.3"),
        (binary(1, 4), "12+Z/1.1"),
        (binary(2, 8), "#1"),
    ] {
        assert_eq!(mobility(&bytes, None, name), exact, "{}", String::from_utf8_lossy(&bytes));
    }
    assert_eq!(mobility(&fixture("fortran.npy"), Some(&HZ), "#1"), exact);
}

#[test]
fn doubtful_responses_are_refused() {
    let dataset = |ordinate: &str, values: &str| {
        format!("    -1\n    58\n{}{values}", header(2, 1, ordinate)).into_bytes()
    };
    for (bytes, cause) in [
        (
            dataset(&VELOCITY.replace("NONE      ", "Receptance"), "1 2 3 4 5\n    -1"),
            "calls the response a velocity, but also a displacement",
        ),
        (dataset(&VELOCITY.replace("11", "13"), "1 2 3 4 5\n    -1"), "no motion"),
        (dataset(VELOCITY, "1 2 3 4 5\n"), "ends within a dataset"),
        (dataset(VELOCITY, "1 2 3 4 5 6\n1 2 3 4 5 6\n    -1"), "5 points are declared, but 12 follow"),
        (table("f,tip_re", |hz| format!("{hz},1")), "one part of a complex value"),
        (table("f,tip,tip (m/N)", |hz| format!("{hz},1,1")), "the same response"),
        (table("Frequency (fortnights),tip", |hz| format!("{hz},1")), "not a unit of frequency"),
        (table("f,tip dB re 1 µm/s²/N", |hz| format!("{hz},1")), "no plain number"),
        (dataset(VELOCITY, "1 2 -3 4 5\n    -1"), "neither complex nor a modulus"),
        (fixture("fortran.npy"), "give the frequencies"),
    ] {
        let message = mobility(&bytes, None, "#1").unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn modes_come_at_unit_modal_mass() {
    let mode = |kind: &str, constants: &str, values: &str| {
        format!(
            "    -1\n    55\n{}{kind}\n2 4 1 1\n{constants}\n        12\n{values}\n    -1\n",
            "NONE\n".repeat(5)
        )
    };
    // The same mode twice: ψ = 2 i φ has A = 2 i ω_d ψᵀ M ψ = −8 i ω_d.
    let text = mode("1 2 2 8 2 3", "9.0 4.0 0.02 0.0", "2.0 0.0-6.0")
        + &mode("1 3 2 8 5 3", "-3.0 4.0 0.0 -32.0 0.0 0.0", "0. 2. 0. 0. 0.-6.")
        + &mode("1 1 4 2 2 6", "0.", "");
    let table = ModalTable::read(text.as_bytes()).unwrap();
    assert_eq!(
        (table.frequency_hz(), table.damping_ratios()),
        (&[5.0 / TAU, 9.0][..], Some(&[0.6, 0.02][..]))
    );
    assert!(
        table.shape("12:Z").unwrap().iter().all(|value| (value.abs() - 3.0).abs() < 1e-12)
            && table.warnings().is_empty()
    );

    let array = |bytes: &[u8], name| MatrixFile::read(bytes).unwrap().into_matrix(name).unwrap();
    let table = ModalTable::from_arrays(
        &array(&fixture("frf.mat"), Some("freq")),
        &array(&fixture("shapes.npy"), None),
    )
    .unwrap();
    assert_eq!(table.shape("2.2").unwrap(), [15.0, 16.0, 17.0, 18.0, 19.0]);
}

#[test]
fn a_modal_mass_may_have_a_unit_and_a_signal_a_direction() {
    let table = ModalTable::read(b"Frequency (Hz),Damping (%),Modal mass (kg),tip\n5,2,4,3\n").unwrap();
    assert_eq!((table.shape("tip").unwrap(), table.damping_ratios()), (vec![1.5], Some(&[0.02][..])));
    let downwards = Function::new(FunctionKind::TimeResponse, "9.3", vec![0.0], vec![c64::ONE])
        .to_dataset()
        .replace("9   3", "9  -3");
    assert_eq!(UniversalFile::read(downwards.as_bytes()).unwrap().functions[0].values, [-c64::ONE]);
}

#[test]
fn arrays_and_time_responses_are_tables() {
    let signal = Function::new(
        FunctionKind::TimeResponse,
        "force",
        HZ.to_vec(),
        HZ.map(|t| c64::from(t * t)).to_vec(),
    );
    let mut options = RecordOptions::default();
    options.unit = "m/s2".parse().ok();
    for bytes in [fixture("columns.npz"), signal.to_dataset().into()] {
        let history = History::read(&bytes).unwrap();
        assert_eq!(
            (history.times(), history.signal("force").unwrap()),
            (&HZ[..], HZ.map(|t| t * t).to_vec())
        );
        assert_eq!(Record::read(&bytes, &options).unwrap().acceleration[4], 25.0);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_written_function_reads_back(
        points in prop::collection::vec((0.1..9.0f64, -1.0..1.0f64, -1.0..1.0f64), 0..20),
        power in -200..200,
        is_even: bool,
        is_complex: bool,
        title in ".*",
    ) {
        let abscissa: Vec<f64> = (0..)
            .zip(&points)
            .map(|(k, point)| 10.0 * f64::from(k) + if is_even { 0.5 } else { point.0 })
            .collect();
        let values: Vec<c64> = points
            .iter()
            .map(|point| c64::new(point.1, point.2 * f64::from(is_complex)) * 10f64.powi(power))
            .collect();
        let mut function =
            Function::new(FunctionKind::FrequencyResponse, "7 UY", abscissa.clone(), values.clone());
        function.title = title;
        let file = UniversalFile::read(function.to_dataset().repeat(2).as_bytes()).unwrap();
        let found = &file.functions[1];
        prop_assert!(
            found.response == "7.2" && found.values.len() == values.len() && file.warnings.is_empty()
        );
        prop_assert!(
            found
                .values
                .iter()
                .zip(values)
                .all(|(found, exact)| (found - exact).norm() <= 1e-10 * exact.norm())
        );
        prop_assert!(
            found.abscissa.iter().zip(abscissa).all(|(found, exact)| (found / exact - 1.0).abs() < 1e-5)
        );
    }
}
