//! Assemblies, against a separate NumPy program, Nastran and their own balance of forces.

mod common;

use common::*;

const SAMPLES: f64 = 1000.0;
const REFERENCE_SAMPLES: f64 = 10_000.0;

/// Holds the results in `out` to the rows of a case: nominal values to 1e-5, and quantiles to four joint
/// standard errors.
fn assert_agrees(desk: &Desk, case: &str) {
    let reference = std::fs::read_to_string(fixture("assembly/reference.csv")).unwrap();
    let rows = Vec::from_iter(
        reference.lines().map(|line| Vec::from_iter(line.split(','))).filter(|row| row[0] == case),
    );
    assert!(rows.len() > 5);
    for row in rows {
        let unit = if row[1] == "frequencies" { "_hz" } else { "" };
        let found = |column: &str| {
            desk.column(&format!("out/{}.csv", row[1]), &format!("{column}{unit}"))
                [row[2].parse::<usize>().unwrap()]
        };
        let wanted = Vec::from_iter(row[3..].iter().map(|cell| cell.parse::<f64>().unwrap()));
        assert_close(&[found("nominal")], &wanted[..1], 1e-5);
        for (column, wanted) in ["lower", "median", "upper"].into_iter().zip(wanted[1..].chunks(2)) {
            let error = wanted[1] * (1.0 + REFERENCE_SAMPLES / SAMPLES).sqrt();
            assert!((found(column) - wanted[0]).abs() < 4.0 * error, "{row:?}: {column} {}", found(column));
        }
    }
}

/// The mast and its boom under another analysis.
fn beams(analysis: &str, keys: &str) -> Desk {
    let desk = Desk::copy_of("assembly");
    let study = desk.read("shaker.toml").replace("\"random-vibration\"", &format!("\"{analysis}\""));
    let end = study.find(if analysis == "modes" { "[[outputs]]" } else { "[random-vibration]" }).unwrap();
    desk.write("s.toml", &format!("{}[{analysis}]\n{keys}", &study[..end]));
    desk
}

const RUN: [&str; 4] = ["run", "s.toml", "--out", "out"];
const BASE_SWEEP: &str =
    "base = { direction = 'x' }\nhz = { from = 2, to = 500, points = 500, spacing = 'log' }";

#[test]
fn every_analysis_agrees_with_numpy() {
    let desk = Desk::copy_of("assembly");
    assert!(desk.succeed(&["run", "shaker.toml", "--out", "out"]).stderr.is_empty());
    assert_agrees(&desk, "beams-random");
    let shock = "base = { dofs = '1.1' }\nhistory = 'pulse.csv'\ntime = { to = 0.5, step = 0.00025 \
                 }\nsrs.hz = [5, 10, 20, 40, 80, 160, 320]";
    for (analysis, keys) in [("frf", BASE_SWEEP), ("transient", shock), ("modes", "")] {
        let desk = beams(analysis, keys);
        desk.succeed(&RUN);
        assert_agrees(&desk, &format!("beams-{analysis}"));
    }
    let desk = beams("frf", BASE_SWEEP);
    desk.edit("s.toml", "[model]", "[model]\ncomponent_damping = 'fixed-interface'");
    assert!(desk.succeed(&RUN).stderr.contains("does not damp"));
    assert_agrees(&desk, "beams-frf-fixed-interface");
}

#[test]
fn a_peak_is_that_of_a_fine_sweep() {
    let peaks = |points: &str, table: &str| {
        let desk = beams("frf", &BASE_SWEEP.replace("points = 500", points));
        desk.succeed(&[&RUN[..], &["--samples", "2"]].concat());
        desk.column(table, "nominal")
    };
    let fine = peaks("points = 20000", "out/band.csv");
    let highest = Vec::from_iter(fine.chunks(20_000).map(|curve| curve.iter().copied().fold(0.0, f64::max)));
    assert_close(&peaks("points = 5", "out/peaks.csv"), &highest, 2e-3);
}

#[test]
fn a_static_determinate_force_is_certain_and_a_gap_is_the_joints_stretch() {
    let desk = beams("frf", "force = '121.2'\nhz = 0");
    let gap = "[[outputs]]\nname = 'gap'\nquantity = 'displacement'\ndof = '101.2'\nminus = '21.2'\n";
    let sum =
        "[[outputs]]\nname = 'sum'\nquantity = 'displacement'\ndof = ['101.2', '21.2']\nweights = [2, -2]\n";
    desk.edit("s.toml", "[frf]", &format!("{gap}{sum}[frf]"));
    desk.succeed(&RUN);
    let [nominal, lower, upper] = ["nominal", "lower", "upper"].map(|name| desk.column("out/band.csv", name));
    assert_close(&lower[3..5], &upper[3..5], 1e-6);
    assert_close(&nominal[5..], &[1.0 / 5e7, 2.0 / 5e7], 1e-6);

    // Only the joint's uncertainty moves its own gap.
    let shares = desk.column("out/drivers.csv", "share");
    assert!(shares[5 * 3 + 2] > 0.999, "{shares:?}");
}

#[test]
fn unsound_assemblies_are_refused_with_their_cause() {
    let desk = beams("modes", "");
    desk.edit("s.toml", "[\"101.1\", \"101.2\", \"101.6\"]", "['1.1', '1.2', '1.6']");
    desk.refuse(&RUN, &["\"boom\" does not connect"]);

    for (old, new, words) in [
        ("fixed = { nodes = 1 }", "fixed = { nodes = [1, 21] }", "not rigid: it strains \"mast\""),
        ("fixed = { nodes = 1 }", "fixed = '1.1'", "no base to excite"),
        ("mast_stress.mtx", "mast_m.mtx", "responds to a rigid motion"),
        ("mast_stress.mtx\"\nrow = 1", "mast_stress.mtx\"\nrow = 0", "out of range"),
        ("boundary = { nodes = 101 }", "boundary = '101.1'", "on no component's boundary"),
        ("[5e7, 5e7, 4e4]", "[5e7, 5e7]", "3, 3 and 2 items"),
        ("components.mast.", "components.mats.", "did you mean `mast`"),
        ("mass = 0.04", "mass = 0.5", "must be below"),
        ("components.boom.scatter", "components.mast.scatter", "both a dispersion and a scatter"),
        ("[uncertainty]", "[uncertainty]\ndispersion.mass = 0.1", "to an assembly"),
        ("unit = \"m\"\ndof = \"121.2\"", "dof = \"131.2\"", "no component has a DOF labelled 131.2"),
        ("\"tip-relative\"", "\"tip\"", "two outputs are named"),
    ] {
        let desk = Desk::copy_of("assembly");
        desk.edit("shaker.toml", old, new);
        desk.refuse(&["check", "shaker.toml"], &[words]);
    }
}

fn nastran_component(name: &str) -> String {
    let file = |ending: &str| data(&format!("nastran/{name}{ending}"));
    let [op4, dofs, shape_dofs] = [".op4", ".dofs", "_mug1.dofs"].map(file);
    format!(
        "[[model.components]]\nname = '{name}'\nstiffness = '{op4}:KXX'\nmass = '{op4}:MXX'\ndofs = \
         '{dofs}'\nboundary.nodes = [3, 11, 19, 27]\nshapes = {{ matrix = '{op4}:MUG1', dofs = \
         '{shape_dofs}' }}\n"
    )
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn a_real_assembly_has_nastrans_frequencies() {
    let desk = Desk::new();
    // The labels are then those of the punch files.
    let components =
        ["inboard", "outboard"].map(nastran_component).concat().replace("\ndofs =", "\n# dofs =");
    desk.write("s.toml", &format!("version = 1\nanalysis = 'modes'\nsamples = 2\n{components}"));
    desk.succeed(&RUN);
    desk.write("nastran.csv", &std::fs::read_to_string(data("nastran/assemble_eigenvalues.csv")).unwrap());
    assert_close(
        &desk.column("out/frequencies.csv", "nominal_hz"),
        &desk.column("nastran.csv", "frequency_hz")[6..],
        1e-6,
    );
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn a_real_component_on_a_shaker_agrees_with_numpy() {
    for (case, interface) in [("nastran-shaker", "separate"), ("nastran-shaker-coupled", "coupled")] {
        let desk = Desk::new();
        let study = format!(
            "version = 1
            analysis = 'random-vibration'
            seed = 1
            outputs = [
                {{ name = 'array', quantity = 'acceleration', dof = '45.1' }},
                {{ name = 'array-relative', quantity = 'displacement', dof = '45.1' }},
                {{ name = 'interface', quantity = 'reaction', dof = '3.1' }},
            ]
            [model]
            damping_ratio = 0.02
            component_damping = 'fixed-interface'
            fixed.nodes = [3, 11, 19, 27]
            {}
            [uncertainty.components.outboard]
            dispersion = {{ mass = 0.1, damping = 0.3, stiffness = 0.25 }}
            interface = '{interface}'
            [random-vibration]
            base.dofs = ['3.1', '11.3', '19.1', '27.1']
            psd = [[1, 1e5], [45, 1e5]]
            duration = 60",
            nastran_component("outboard")
        );
        desk.write("s.toml", &study);
        desk.succeed(&RUN);
        assert_agrees(&desk, case);

        // Grid 11 has axes of its own.
        desk.edit("s.toml", "'11.3'", "'11.1'");
        desk.refuse(&RUN, &["not rigid"]);
    }
}
