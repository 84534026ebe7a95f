//! Matrices as people and their scripts write them.

use uq_io::*;

fn dense(bytes: &[u8]) -> Result<Vec<f64>, Error> {
    let mut matrix = MatrixFile::read(bytes)?.into_matrix(None)?;
    matrix.mirror_lone_triangle();
    let dense = matrix.to_symmetric()?.to_dense();
    Ok(dense.col_iter().flat_map(|column| column.iter().copied()).collect())
}

const HEADER: &str = "DMIG,K,0,6,2,0\n";

#[test]
fn every_form_gives_the_same_matrix() {
    let harwell_boeing = concat!(
        "own\n 3 1 1 1 0\nRSA 2 2 3 0\n(16I5) (16I5) (8F10.2)\n",
        "    1    3    4\n    1    2    2\n      2000     -1000      1000\n"
    );
    let remark = format!("{:80}root, left", "DMIG    K       1       1               1       1       20.0");
    for text in [
        "20,-10\n-10,10\n".into(),
        "Stiffness\n20,0;-10,0\n-10,0;10,0\n".into(),
        "2.0e+01 -1.0e+01\n0 1.0e+01\n".into(),
        ",0,1\n0,20,-10\n1,-10,10\n".into(),
        ",root,tip\nroot,20,-10\ntip,-10,10\n".into(),
        "row,col,value\n1,1,20\n2,1,-10\n2,2,10\n".into(),
        "# i j k\n1.0e+00 1.0e+00 20\n2.0e+00 1.0e+00 -10\n2.0e+00 2.0e+00 10\n".into(),
        "0 0 20\n1 0 -10\n1 1 10\n".into(),
        harwell_boeing.into(),
        format!("{HEADER}DMIG,K,2,1,,2,1,10.\nDMIG,K,1,1,,1,1,20.,,+A\nGRID,1,,0.,0.,0.\n+A,2,1,-10.\n"),
        format!("{HEADER}+A,2,1,-10.\nDMIG,K,1,1,,1,1,20.,,+A\nDMIG,K,2,1,,2,1,10.\n"),
        format!("{HEADER}{remark}\n        2       1       -10.0\nDMIG,K,2,1,,2,1,10.\n"),
    ] {
        assert_eq!(dense(text.as_bytes()), Ok(vec![20.0, -10.0, -10.0, 10.0]), "{text}");
    }
}

#[test]
fn a_square_of_three_or_five_is_no_list_of_entries() {
    for size in [3, 5] {
        let entry = |at: usize| if at.is_multiple_of(size + 1) { 2.0 } else { 0.0 };
        let values: Vec<f64> = (0..size * size).map(entry).collect();
        let line = |row: &[f64]| row.iter().map(f64::to_string).collect::<Vec<_>>().join(" ") + "\n";
        assert_eq!(dense(values.chunks(size).map(line).collect::<String>().as_bytes()), Ok(values));
    }
    // This list is symmetric as a square too.
    assert_eq!(dense(b"1 1 2\n1 2 2\n2 2 5\n"), Ok(vec![2.0, 2.0, 2.0, 5.0]));
}

#[test]
fn a_damaged_corner_does_not_turn_a_row_and_a_column_into_names() {
    for corner in ["", "２０", "2.000,5", "#NV", "k"] {
        let error = dense(format!("{corner};-10;0\n-10;20;-10\n0;-10;10\n").as_bytes()).unwrap_err();
        assert_eq!(error.line, Some(1), "{corner}: {error}");
    }
}

#[test]
fn an_entry_whose_row_a_spreadsheet_lost_is_no_comment() {
    assert_eq!(dense(b"1,1,20\n#REF!,1,-10\n2,2,10\n").unwrap_err().line, Some(2));
}

#[test]
fn a_deck_that_would_lose_entries_is_refused_at_its_line() {
    for (cards, line, cause) in [
        ("DMIG,K,1,1,,1,1,20.\n=,=,2,=,,2,=,10.\n", 3, "replicated"),
        ("DMIG,K,1,1,,1,1,20.,,+A\n", 2, "cut short"),
        ("DMIG,K,1,1,,1,1,20.,,+A\nGRID,1\n", 2, "never comes"),
    ] {
        let error = dense(format!("{HEADER}{cards}").as_bytes()).unwrap_err();
        assert!(error.line == Some(line) && error.cause.contains(cause), "{error}");
    }
    assert!(dense(format!("ENDDATA\n{HEADER}").as_bytes()).unwrap_err().cause.contains("after ENDDATA"));
}

#[test]
fn a_mass_that_may_count_from_either_is_refused() {
    let [stiffness, mass] = ["0 0 20\n1 0 -10\n1 1 10\n", "1 1 2.5\n"]
        .map(|text| MatrixFile::read(text.as_bytes()).unwrap().into_matrix(None).unwrap());
    assert!(DofMap::of(&[&stiffness, &mass]).place(&mass).unwrap_err().cause.contains("count from 0"));
}

#[test]
fn numpy_s_older_and_transposed_layouts_are_read() {
    let fixture = |name: &str| {
        std::fs::read(format!("{}/../../fixtures/formats/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let norm = |name: &str| dense(&fixture(name)).unwrap().iter().map(|value| value * value).sum::<f64>();
    assert_eq!([norm("python2.npy"), norm("dia_fortran.npz")], [31e6; 2]);
    let triangle = write_npy(Mat::from_fn(2, 2, |row, col| [[20.0, -10.0], [0.0, 10.0]][row][col]).as_ref());
    assert_eq!(dense(&triangle), Ok(vec![20.0, -10.0, -10.0, 10.0]));
}
