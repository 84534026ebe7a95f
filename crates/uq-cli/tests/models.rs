//! What the rows of a solver's export mean: known, warned of, or refused.

mod common;

use common::*;

const RUN: [&str; 6] = ["run", "study.toml", "--out", "out", "--samples", "200"];

fn case(name: &str) -> Desk {
    Desk::copy_of(&format!("models/{name}"))
}

fn nominal(desk: &Desk) -> Vec<f64> {
    desk.succeed(&RUN);
    desk.column("out/band.csv", "nominal")
}

#[track_caller]
fn assert_warns(desk: &Desk, arguments: &[&str], words: &str) {
    let said = desk.succeed(arguments).stderr;
    assert!(said.contains(words), "expected {words:?} in\n{said}");
}

/// A chain of unit masses on springs of 10,000, the first of them on the ground, as k.mtx and m.mtx.
fn chain(size: usize, rest_of_study: &str) -> Desk {
    let desk = Desk::new();
    let banner = |entries: usize| {
        format!("%%MatrixMarket matrix coordinate real symmetric\n{size} {size} {entries}\n")
    };
    let stiffness = (1..size).map(|row| format!("{row} {row} 2e4\n{} {row} -1e4\n", row + 1));
    desk.write(
        "k.mtx",
        &(banner(2 * size - 1) + &stiffness.collect::<String>() + &format!("{size} {size} 1e4\n")),
    );
    desk.write(
        "m.mtx",
        &(banner(size) + &(1..=size).map(|row| format!("{row} {row} 1\n")).collect::<String>()),
    );
    let model = "[model]\nstiffness = \"k.mtx\"\nmass = \"m.mtx\"\ndamping_ratio = 0.02\n";
    desk.write("study.toml", &format!("version = 1\n{}", rest_of_study.replacen("[model]\n", model, 1)));
    desk
}

#[test]
fn a_label_on_a_beam_s_section_is_loaded_and_observed_as_its_node() {
    let desk = case("beam");
    // CalculiX's static solution.
    assert_close(&nominal(&desk), &[5.952381e-9], 1e-5);
    std::fs::remove_file(desk.path("job.inp")).unwrap();
    assert_warns(&desk, &RUN, "keep job.inp beside it");
    desk.edit("study.toml", "force = \"5.1\"", "base = { direction = \"x\" }");
    desk.refuse(&RUN, &["cannot be known", "under `fixed`"]);
}

#[test]
fn a_rigid_body_s_rotation_node_stays_still_or_is_refused() {
    let desk = case("rigid-body");
    // The bar is symmetric, so nothing moves across the shaking.
    assert!(nominal(&desk).iter().all(|&modulus| modulus < 1e-4));
    std::fs::remove_file(desk.path("rigid_m.inp")).unwrap();
    desk.refuse(&RUN, &["node 102", "rigid body's rotations", "under `fixed`"]);
}

#[test]
fn an_eliminated_dof_is_named_as_such() {
    for (label, cause) in [("1.3", "*BOUNDARY"), ("21.3", "*RIGID BODY")] {
        let desk = case("rigid-body");
        desk.edit("study.toml", "101.3", label);
        desk.refuse(&RUN, &["the solver eliminated", cause]);
    }
}

#[test]
fn a_deck_that_was_edited_since_is_not_trusted() {
    let desk = case("part");
    desk.edit("whole.inp", "*STEP", "*BOUNDARY\n24, 1, 3\n*STEP");
    assert_warns(&desk, &RUN, "whole.inp is not used as the deck");
}

#[test]
fn internal_nodes_of_abaqus_stay_still() {
    // A bar under its own weight stretches by ρ L² / 2E.
    assert_close(&nominal(&case("internal-nodes")), &[1.8571e-8; 2], 1e-4);
}

#[test]
fn supports_in_the_file_bring_the_mass_that_couples_to_them() {
    let direct_solve = [62.98, 96.08, 31.97, 11.59];
    for moving in ["{ first = 1, every = 2 }", "[1]", "{ first = 3, every = 2 }"] {
        let desk = case("coupling-mass");
        desk.edit("study.toml", "{ first = 1, every = 2 }", moving);
        assert_close(&nominal(&desk), &direct_solve, 1e-3);
        assert!(!desk.summary("out")["warnings"].to_string().contains("strains"));
    }
    let desk = case("coupling-mass");
    desk.edit("study.toml", "every = 2", "every = 1");
    assert_warns(&desk, &RUN, "strains the model away from its supports");
}

#[test]
fn a_motion_of_half_a_chain_is_no_motion_of_its_base() {
    let study = "analysis = \"frf\"\n[model]\nmodes = 3\n[frf]\nhz = [1]\nresponses = [9]\nbase = { dofs = \
                 [1, 2, 3, 4, 5] }";
    assert_warns(&chain(9, study), &RUN, "strains the model away from its supports, at row 5");
    assert!(!chain(9, &study.replace("5]", "5, 6, 7, 8, 9]")).succeed(&RUN).stderr.contains("strains"));
}

#[test]
fn a_part_is_placed_by_its_own_labels() {
    let desk = case("part");
    desk.edit(
        "study.toml",
        "law = \"gamma\", cov = 0.1",
        "law = \"uniform\", lower = 0.49999, upper = 0.50001",
    );
    desk.succeed(&RUN);
    let beside = desk.column("out/band.csv", "median");
    // The same rows as a plain list, placed without the deck.
    std::fs::rename(desk.path("tip.dof"), desk.path("rows.txt")).unwrap();
    desk.refuse(&RUN, &["tip.sti does not fit the rows of whole.dof", "sizes differ"]);
    desk.edit("study.toml", "\"tip.sti\"", "\"tip.sti\"\ndofs = \"rows.txt\"");
    desk.succeed(&RUN);
    assert_close(&beside, &desk.column("out/band.csv", "median"), 1e-9);
    assert!(beside[0] > 1.05 * desk.column("out/band.csv", "nominal")[0]);
}

#[test]
fn a_mass_of_another_mesh_is_refused_with_both_names() {
    let desk = case("part");
    let other = fixture("models/rigid-body/rigid_m.mas");
    let arguments = ["modes", "--stiffness", "whole.sti", "--mass", &other, "--count", "2"];
    desk.refuse(&arguments, &["rigid_m.dof and whole.dof", "54 labels against 60"]);
}

#[test]
fn swapped_matrices_are_named() {
    let arguments = ["modes", "--stiffness", "whole.mas", "--mass", "whole.sti", "--count", "2"];
    case("part").refuse(&arguments, &["swapped"]);
}

#[test]
fn a_free_component_has_its_rigid_body_modes() {
    let arguments = ["modes", "--stiffness", "cb.op4:KXX", "--mass", "cb.op4:MXX", "--count", "2", "--json"];
    let found = case("component").json(&arguments);
    assert_eq!(found["rigid_body_modes"], 2);
    assert_close(&numbers(&found["frequencies_hz"]), &[33.427396, 92.160371], 1e-6);
}

#[test]
fn unit_diagonals_are_held() {
    let desk = chain(3, "");
    desk.edit("k.mtx", "3 3 5\n", "4 4 6\n4 4 1\n");
    desk.edit("m.mtx", "3 3 3\n", "4 4 4\n4 4 1\n");
    assert_warns(
        &desk,
        &["modes", "--stiffness", "k.mtx", "--mass", "m.mtx", "--count", "1"],
        "unit diagonals",
    );
    let first = 100.0 * (std::f64::consts::PI / 14.0).sin() / std::f64::consts::PI;
    assert_close(&desk.modes("k.mtx", "m.mtx", 1), &[first], 1e-9);
}

const PULSED: &str = r#"analysis = "transient"
[model]
modes = 3
dofs = ["1.3", "2.3", "3.3"]
[transient]
history = "pulse.csv"
base = { direction = "z", motion = "relative" }
responses = ["3+Z"]
"#;

fn pulsed(header: &str) -> Desk {
    let desk = chain(3, PULSED);
    desk.write("pulse.csv", &format!("time,{header}\n0,0\n0.1,1\n0.2,0\n0.3,0\n"));
    desk
}

#[test]
fn each_sign_turns_the_response() {
    let upright = nominal(&pulsed("acc"));
    let turned: Vec<f64> = upright.iter().map(|value| -value).collect();
    for (old, new) in [("3+Z", "3-Z"), ("3+Z", "3:-Z"), ("\"z\"", "\"-z\"")] {
        let desk = pulsed("acc");
        desk.edit("study.toml", old, new);
        assert_close(&nominal(&desk), &turned, 1e-12);
    }
    // A row that points down holds the opposite of what the study asks for, and moves against the base.
    let desk = pulsed("acc");
    desk.edit("study.toml", "[\"1.3\", \"2.3\", \"3.3\"]", "[\"1-Z\", \"2-Z\", \"3-Z\"]");
    assert_close(&nominal(&desk), &upright, 1e-12);
}

#[test]
fn units_convert_a_history_that_states_its_own() {
    let plain = nominal(&pulsed("acc"));
    for header in ["acc (g)", "acc_g", "Acceleration in g", "acc [G]"] {
        assert_warns(&pulsed(header), &RUN, "units = ");
    }
    assert_warns(&pulsed("acc (mV)"), &RUN, "not a unit that is known");
    for (system, header, factor) in [
        ("SI", "acc (g)", 9.80665),
        ("mm-t-s", "acc (g)", 9806.65),
        ("in-lbf-s", "acc (ft/s^2)", 12.0),
        ("mm-t-s", "acc", 1.0),
    ] {
        let desk = pulsed(header);
        desk.edit("study.toml", "[model]", &format!("units = \"{system}\"\n[model]"));
        assert_close(&nominal(&desk), &Vec::from_iter(plain.iter().map(|value| factor * value)), 1e-10);
    }
}

#[test]
fn the_model_check_weighs_the_structure() {
    let desk = pulsed("acc");
    assert!(desk.succeed(&["check", "study.toml"]).stdout.contains("z 100.0 %"));
    desk.succeed(&RUN);
    assert_eq!(desk.summary("out")["results"]["model_check"]["z"]["total_mass"], 3.0);
    // The shapes of a fixed-free chain are sines.
    let effective = |mode: f64| {
        let shape =
            [1.0, 2.0, 3.0].map(|row: f64| ((2.0 * mode - 1.0) * row * std::f64::consts::PI / 7.0).sin());
        shape.iter().sum::<f64>().powi(2) / shape.iter().map(|entry| entry * entry).sum::<f64>()
    };
    assert_close(
        &desk.column("out/effective_mass.csv", "effective_mass"),
        &[1.0, 2.0, 3.0].map(effective),
        1e-9,
    );
}

#[test]
fn modes_that_are_left_out_and_matter_are_warned_of_with_their_error() {
    let study = "analysis = \"frf\"\n[model]\nmodes = 2\nstatic_correction = false\n[frf]\nhz = [0]\nforce \
                 = 1\nresponses = [1]";
    let desk = chain(20, &study.replace("[0]", "[0.01]"));
    assert_warns(&desk, &RUN, "The modes left out matter");
    // The first mass hangs on one spring.
    let error = 1.0 - 1e4 * desk.column("out/band.csv", "nominal")[0];
    assert_close(&[desk.summary("out")["results"]["truncation_error"].as_f64().unwrap()], &[error], 1e-4);
}

#[test]
fn peaks_are_found_between_the_points() {
    let desk = case("shock");
    desk.succeed(&RUN);
    // As a step a hundred times smaller shows them.
    assert_close(&desk.column("out/peaks.csv", "nominal"), &[159.6, 264.9], 0.005);

    let study = "analysis = \"frf\"\n[model]\nmodes = 1\n[uncertainty]\nmass_scale = { law = \"gamma\", cov \
                 = 0.3 }\n[frf]\nhz = [2, 60]\nforce = 1\nresponses = [1]";
    let desk = chain(1, study);
    desk.succeed(&RUN);
    // The height of an oscillator's resonance does not depend on its mass.
    for column in ["nominal", "lower", "upper"] {
        assert_close(&desk.column("out/peaks.csv", column), &[1e-4 / (0.04 * (1.0 - 4e-4_f64).sqrt())], 1e-6);
    }
}

#[test]
fn a_base_that_moves_nothing_but_a_support_is_refused() {
    let study = "analysis = \"frf\"\n[model]\nmodes = 2\nfixed = [4]\n[frf]\nhz = [1]\nresponses = \
                 [3]\nbase = { dofs = [4] }";
    let desk = chain(3, study);
    desk.edit("k.mtx", "3 3 5\n", "4 4 6\n4 4 1\n");
    desk.edit("m.mtx", "3 3 3\n", "4 4 4\n4 4 1\n");
    desk.refuse(&RUN, &["nothing but the supports moves"]);
}

#[test]
fn a_node_with_axes_of_its_own_is_warned_of() {
    let desk = case("part");
    desk.edit(
        "whole.inp",
        "*STEP",
        "*NSET, NSET=SLANT\n24\n*TRANSFORM, NSET=SLANT\n1., 1., 0., -1., 1., 0.\n*STEP",
    );
    assert_warns(&desk, &RUN, "Node 24 has axes of its own");
}

#[test]
fn a_matrix_of_millions_of_empty_rows_is_refused() {
    let desk = Desk::new();
    desk.write("k.mtx", "%%MatrixMarket matrix coordinate real symmetric\n20000000 20000000 1\n1 1 1\n");
    desk.refuse(&["modes", "--stiffness", "k.mtx", "--mass", "k.mtx", "--count", "1"], &["only 2 entries"]);
}

#[test]
fn a_rerun_removes_its_stale_plots_and_names_its_stale_tables() {
    let desk = pulsed("acc");
    desk.edit(
        "study.toml",
        "[\"3+Z\"]",
        "[\"3+Z\", \"2+Z\"]\n[export]\nsamples = 1\nsample_format = \"csv\"",
    );
    desk.succeed(&RUN);
    desk.write("out/mine.svg", "");
    desk.edit("study.toml", ", \"2+Z\"]\n[export]\nsamples = 1", "]\n[export]\nsamples = 0");
    assert_warns(&desk, &RUN, "an earlier run's samples.csv");
    let is_there = ["band-1.svg", "band-2.svg", "samples.csv", "mine.svg"]
        .map(|name| desk.path("out").join(name).exists());
    assert_eq!(is_there, [true, false, true, true]);
}

#[test]
fn exported_samples_state_their_units_and_their_reference() {
    let study = "analysis = \"frf\"\nunits = \"mm-t-s\"\n[model]\nmodes = 2\ndofs = [\"1.3\", \
                 \"2.3\"]\n[frf]\nhz = [1, 2]\nforce = \"1.3\"\nresponses = [\"2.3\"]\n[export]\nsamples = \
                 1\nsample_format = \"uff\"";
    let desk = chain(2, study);
    let in_millimetres = nominal(&desk);
    let file = uq_io::FrfFile::read(desk.read("out/samples.uff").as_bytes(), None).unwrap();
    let curve = file.curve("2.3/1.3").unwrap().in_units(uq_io::UnitSystem::Si);
    assert_eq!(curve.is_per_force, Some(true));
    assert_close(&curve.moduli, &[1e-3 * in_millimetres[0], 1e-3 * in_millimetres[1]], 1e-9);
}
