//! Matrix Market files, clean, odd and broken.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_io::*;

const SYMMETRIC: &str = "%%MatrixMarket matrix coordinate real symmetric\n";
const GENERAL: &str = "%%MatrixMarket matrix coordinate real general\n";

fn read(text: &str) -> Result<SymmetricMatrix, Error> {
    MatrixFile::read(text.as_bytes())?.into_matrix(None)?.to_symmetric()
}

#[test]
fn every_spelling_gives_the_same_matrix() {
    let exact = SymmetricMatrix::from_triangle(2, &[(0, 0, 2e3), (1, 0, -1.5), (1, 1, 1e-100)]).unwrap();
    let lower = "2 2 3\n1 1 2000\n2 1 -1.5\n2 2 1e-100\n";
    let both = "2 2 4\n1 1 2000\n2 1 -1.5\n1 2 -1.5\n2 2 1e-100";
    for (text, warns) in [
        (format!("{SYMMETRIC}{lower}"), false),
        (format!("\u{feff}\n  {}% note\n\n{lower}\n", SYMMETRIC.to_uppercase()).replace('\n', "\r\n"), false),
        (format!("{SYMMETRIC}2 2 4\n1\t1 1.0D+03\n1 1 1d3\n1 2 -1.5\n2 2 1.0-100"), false),
        (format!("{GENERAL}{both}"), false),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n2000\n-1.5\n1e-100\n".into(), false),
        ("%%MatrixMarket matrix array real general\n2 2\n2000 -1.5\n-1.5 1e-100\n".into(), false),
        (lower.into(), true),
        (both.into(), true),
        (format!("{SYMMETRIC}{both}"), true),
    ] {
        assert_eq!(read(&text).as_ref(), Ok(&exact), "{text}");
        assert_eq!(!MatrixFile::read(text.as_bytes()).unwrap().warnings.is_empty(), warns, "{text}");
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    for (banner, body, line, cause) in [
        (SYMMETRIC, "2 2 3\n1 1 1\n2 2 1\n", 2, "ends at line 4 after 2"),
        (SYMMETRIC, "2 2 1000000000000\n1 1 1\n", 2, "declares 1000000000000"),
        (SYMMETRIC, "1000000000000 1000000000000 1\n1 1 1\n", 2, "from 1 to 20000000"),
        (SYMMETRIC, "2 2 1\n1 1 1\n2 2 1\n", 4, "goes on after"),
        (SYMMETRIC, "2 2 1\n\n1 1 NaN\n", 4, "not finite"),
        (SYMMETRIC, "2 2 1\n1 1 1,5\n", 3, "not a number"),
        (SYMMETRIC, "2 2 1\n0 0 1\n", 3, "outside"),
        (SYMMETRIC, "2 2 1\n1 1\n", 3, "not an entry"),
        (GENERAL, "2 2 4\n1 1 1\n% note\n2 2 1\n2 1 0.5\n1 2 0.4\n", 6, "not symmetric"),
        (GENERAL, "2 2 3\n1 1 1\n2 1 0.5\n2 2 1\n", 4, "one triangle only"),
        ("", "STIFFNESS\n", 1, "does not start"),
    ] {
        let error = read(&format!("{banner}{body}")).unwrap_err();
        assert!(error.line == Some(line) && error.to_string().contains(cause), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_written_matrix_reads_back_exactly(
        entries in prop::collection::vec((0..9usize, 0..9usize, -1e30..1e30f64), 0..40),
    ) {
        let matrix = SymmetricMatrix::from_triangle(9, &entries).unwrap();
        prop_assert_eq!(read(&write_matrix_market(&matrix)).unwrap().to_dense(), matrix.to_dense());
    }

    #[test]
    fn damaged_files_are_read_or_refused_with_a_remedy(body in "[0-9 \n.e%−-]{0,60}") {
        for banner in ["", SYMMETRIC, "%%MatrixMarket matrix array real skew-symmetric\n"] {
            match MatrixFile::read(format!("{banner}{body}").as_bytes()) {
                Ok(file) => prop_assert!(file.matrices[0].nonzeros().iter().all(|entry| entry.2.is_finite())),
                Err(error) => prop_assert!(!error.remedy.is_empty()),
            }
        }
    }
}
