//! Runs the tutorial, and holds it to what it shows and claims.

use uq_io::MatrixFile;
use uq_linalg::dense::generalized_eigen;

use crate::common::{Desk, assert_close, blocks, fixture};
use crate::solver;

fn followed() -> (Desk, String, String) {
    let page = std::fs::read_to_string(fixture("../docs/tutorial.md")).unwrap();
    let desk = Desk::copy_of("bracket");
    let mut said = String::new();
    // The first block makes the copy.
    for script in blocks(&page, "sh").skip(1) {
        let ran = desk.shell(&format!("ccx() {{ timeout 120 ccx \"$@\"; }}\n{script}"));
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
        said += &ran.stdout;
    }
    (desk, page, said)
}

#[test]
#[ignore = "needs CalculiX"]
fn the_tutorial_shows_what_its_commands_give() {
    let (desk, page, said) = followed();
    for block in blocks(&page, "toml") {
        assert!(["shake.toml", "parts.toml"].iter().any(|study| desk.read(study).contains(block)), "{block}");
    }
    for line in blocks(&page, "text").flat_map(str::lines) {
        assert!(said.contains(line), "{line} is not in\n{said}");
    }
    let peaks =
        ["nominal", "lower", "median", "upper"].map(|column| desk.column("shake-results/peaks.csv", column));
    for (at, response) in ["1000.3", "1000.1"].iter().enumerate() {
        let cells: String = peaks.iter().map(|column| format!(" {:.1} |", column[at])).collect();
        assert!(page.contains(&format!("| {response} |{cells}")), "{response} {cells}");
    }
    let edge = desk.column("shake-results/band.csv", "upper").into_iter().fold(0.0, f64::max);
    assert!(page.contains(&format!("reaches only {edge:.1}")));

    let deck = desk.read("bracket.inp");
    let held = format!("{}*BOUNDARY\nBOLTS, 1, 3\n", &deck[..deck.find("*STEP").unwrap()]);
    assert_close(
        &desk.column("shake-results/modes_used.csv", "frequency_hz"),
        &solver::modes(&desk, &held, 8).hz,
        1e-5,
    );
}

#[test]
#[ignore = "needs CalculiX"]
fn its_dispersion_scatters_the_frequencies_by_three_percent() {
    const DRAWS: usize = 2000;
    let desk = Desk::copy_of("bracket");
    solver::run(&desk, "bracket", &desk.read("bracket.inp"));
    desk.write("shake.toml", &format!("{}[export]\nmatrices = true\n", desk.read("shake.toml")));
    desk.succeed(&["run", "shake.toml", "--out", "out"]);
    let first_omega = |sample: usize| {
        let [stiffness, mass] = ["stiffness", "mass"].map(|name| {
            let file = MatrixFile::read(desk.read(&format!("out/sample-{sample}-{name}.mtx")).as_bytes());
            file.unwrap().into_matrix(None).unwrap().to_symmetric().unwrap().to_dense()
        });
        generalized_eigen(stiffness.as_ref(), mass.as_ref()).unwrap().values[0].sqrt()
    };
    let drawn: Vec<f64> = (0..DRAWS).map(first_omega).collect();
    let mean = drawn.iter().sum::<f64>() / DRAWS as f64;
    let variance = drawn.iter().map(|omega| (omega - mean).powi(2)).sum::<f64>() / (DRAWS - 1) as f64;
    // Three standard errors of a standard deviation.
    assert_close(&[variance.sqrt() / mean], &[0.03], 3.0 / (2.0 * DRAWS as f64).sqrt());
}
