//! Earthquake records of our own making, in each format.

use uq_io::{Record, RecordOptions};

fn read(
    text: &str,
    unit: Option<&str>,
    step: Option<f64>,
    channel: Option<&str>,
) -> Result<(f64, Vec<f64>), String> {
    let mut options = RecordOptions::default();
    options.unit = unit.map(|unit| unit.parse().unwrap());
    options.step = step;
    options.channel = channel.map(String::from);
    let record = Record::read(text.as_bytes(), &options).map_err(|error| error.to_string())?;
    Ok((record.step, record.acceleration.iter().map(|value| (value * 1e9).round() / 1e9).collect()))
}

const PEER: &str = "PEER\nA shock, 1/1/2000\nACCELERATION TIME SERIES IN UNITS OF G\n";
const ESM: &str = "EVENT_NAME: X\nSAMPLING_INTERVAL_S: 0.02\nNDATA: 3\nUNITS: cm/s^2\nDATA_TYPE: \
                   ACCELERATION\nUSER5: \n0\n980.665\n-490.3325\n";
const CSMIP: &str = "Corrected\n    3 points of accel data equally spaced at  .020 sec, in cm/sec2. \
                     (8f10.5)\n    .00000 980.66500-490.33250\n    3 points of veloc data\n";

#[test]
fn every_format_gives_the_same_record() {
    let expected = Ok((0.02, vec![0.0, 9.80665, -4.903325]));
    for text in [
        format!("{PEER}NPTS=   3, DT=   .0200 SEC,\n .0E+00  .1E+01-.5E+00\n"),
        format!("{PEER}    3    0.0200    NPTS, DT\r\n 0. 1.\r\n -0.5 0 0\r\n"),
        ESM.into(),
        CSMIP.into(),
        "Shock of 2000\nTime (s)  Acceleration (g)\n0 0\n0.02 1\n0.04 -.5\n".into(),
        "\u{feff}t [ms];a [m/s²]\n0;0\n20;9,80665\n40;-4,903325\n".into(),
        "Time,Acc\ns,g\n0,0\n0.02,1\n0.04,-0.5\n".into(),
        ",time,acc (mg)\n0,0,0\n1,0.02,1000\n2,0.04,-500\n".into(),
        "acc (g),time (s)\n0,0\n1,0.02\n-0.5,0.04\n".into(),
        "time_s,acc_g\n0,0\n0.02,1\n0.04,-0.5\n".into(),
    ] {
        assert_eq!(read(&text, None, None, None), expected, "{text}");
    }
    for text in [
        "0\n1\n-0.5\n",
        "0\n1,0\n-0,5\n",
        "0,0\n1,0\n-0,5\n",
        "0,0\n0.02,1\n0.04,-0.5",
        "El Centro 1940\n0,00\t0\n0,02\t1\n0,04\t-0,5",
    ] {
        assert_eq!(read(text, Some("g"), Some(0.02), None), expected, "{text}");
    }
    assert_eq!(read("time,a (g),note\n0,0,x\n0.02,1,x\n0.04,-0.5,x\n", None, None, Some("a")), expected);
    assert_eq!(read(&(CSMIP.replace("980", "111") + CSMIP), None, None, Some("2")), expected);
    assert_eq!(read("t,ew (g),ns (g)\n0,1,0\n0.02,2,1\n0.04,3,-0.5\n", None, None, Some("NS")), expected);
}

#[test]
fn rounded_times_keep_their_step() {
    let rows: String = (0..=128).map(|k| format!("{:.3},1\n", f64::from(k) / 128.0)).collect();
    assert_eq!(read(&rows, Some("g"), None, None).unwrap().0, 1.0 / 128.0);
}

#[test]
fn doubtful_records_are_refused() {
    for (text, unit, cause) in [
        ("0 0\n0.02 1\n".to_string(), None, "does not state its unit"),
        ("0\n1\n".into(), Some("g"), "does not state its time step"),
        (ESM.into(), Some("g"), "unit is cm/s2, but g"),
        (ESM.replace("NDATA: 3", "NDATA: 4"), None, "line 3: the header declares 4 points, but 3"),
        (ESM.replace(": ACCELERATION", ": VELOCITY"), None, "holds `VELOCITY`"),
        (PEER.replace("OF G", "OF CM/S") + "NPTS= 2, DT= .01\n1 2\n", None, "not a unit of acceleration"),
        (CSMIP.repeat(2), None, "several channels"),
        ("0 0\n0.02 1\n0.04 1\n0.08 1\n".into(), Some("g"), "line 4: the first column is not a time"),
        ("t,v (cm/s)\n0,0\n1,1\n".into(), Some("g"), "no acceleration"),
        ("step,acc (g)\n1,0\n2,1\n".into(), None, "does not state its time step"),
        ("time (days),acc (g)\n0,0\n2,1\n".into(), None, "the times are in `days`"),
        ("0 0\n0.02 nan\n".into(), Some("g"), "line 2"),
    ] {
        let message = read(&text, unit, None, None).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

/// Forty points of a slow wave, in m/s².
fn wave(phase: f64) -> Vec<f64> {
    (0..40).map(|k| (1e4 * (0.3 * f64::from(k) + phase).sin()).round() / 1e4).collect()
}

fn in_lines(values: &[f64], per_line: usize) -> String {
    let line = |values: &[f64]| values.iter().map(|value| format!("{value:7.4}")).collect::<String>() + "\n";
    values.chunks(per_line).map(line).collect()
}

#[test]
fn values_may_stand_several_to_a_line_under_their_count_and_step() {
    let values = wave(1.0);
    for per_line in [1, 2, 3, 5, 7] {
        let body = in_lines(&values, per_line);
        for (text, step) in [
            (format!("{body}*** END OF RECORD ***\n"), Some(0.02)),
            (format!("A shock of 1999\n40\n{body}"), Some(0.02)),
            (format!("40\n0.02\n{body}"), None),
            (format!("40 0.02\n{body}"), None),
        ] {
            assert_eq!(read(&text, Some("m/s2"), step, None), Ok((0.02, values.clone())), "{text}");
        }
    }
    assert_eq!(read(&in_lines(&values, 40), Some("m/s2"), Some(0.02), None), Ok((0.02, values.clone())));
    let cut = format!("41\n{}", in_lines(&values, 1));
    assert!(read(&cut, Some("g"), Some(0.02), None).unwrap_err().contains("line 1"));
}

#[test]
fn components_side_by_side_are_not_read_along_the_lines() {
    let components = [0.0, 2.0, 4.0].map(wave);
    let rows: Vec<f64> = (0..40).flat_map(|k| components.iter().map(move |component| component[k])).collect();
    for (header, name) in [("", "2"), ("N-S  E-W  U-D\n", "E-W")] {
        let text = header.to_owned() + &in_lines(&rows, 3);
        assert_eq!(read(&text, Some("m/s2"), Some(0.02), Some(name)), Ok((0.02, components[1].clone())));
        assert!(read(&text, Some("m/s2"), Some(0.02), None).unwrap_err().contains("several channels"));
    }
}

#[test]
fn uncorrected_csmip_data_have_narrower_fields() {
    let text = format!(
        "UNCORRECTED\n    8 POINTS OF ACCEL DATA EQUALLY SPACED AT .005 SEC.  (UNITS: G)\n{}\n",
        "-1.000000".repeat(8)
    );
    assert_eq!(read(&text, None, None, None), Ok((0.005, vec![-9.80665; 8])));
}
