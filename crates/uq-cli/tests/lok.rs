//! The `lok` analysis.

mod common;

use common::*;

#[test]
fn equal_bare_bounds_scale_every_result() {
    let desk = Desk::with("lok");
    desk.succeed(&["init", "frf"]);
    let nominal = desk.modes("stiffness.mtx", "mass.mtx", 4);
    let head = desk
        .read("lok.toml")
        .split("[lok]")
        .next()
        .unwrap()
        .replace("modes = 4", "modes = 4\nstiffness = 'stiffness.mtx'");
    let bound = "{ below = 0.19, above = 0.21, law = 'interval' }";
    desk.write(
        "s.toml",
        &format!(
            "{head}[lok]\nbounds = {{ root = {bound}, middle = {bound}, tip = {bound} }}\nstatic = {{ force \
             = 19, responses = 19 }}"
        ),
    );
    desk.succeed(&["run", "s.toml", "--out", "out"]);
    assert!(desk.read("out/intervals.csv").starts_with("mode,nominal_hz,lower_hz,upper_hz\n1,"));
    for (column, factor) in [("nominal_hz", 1.0), ("lower_hz", 0.9), ("upper_hz", 1.1)] {
        assert_close(
            &desk.column("out/intervals.csv", column),
            &nominal.iter().map(|hz| factor * hz).collect::<Vec<_>>(),
            1e-9,
        );
    }
    // L³ / 3EI, of which the first tenth of the length holds 1 − 0.9³.
    assert_close(&desk.column("out/static_intervals.csv", "upper"), &[1.0 / 2100.0 / 0.81], 1e-9);
    assert_close(&desk.column("out/static_shares.csv", "share"), &[0.271, 0.702, 0.027], 1e-9);
    assert_eq!(desk.summary("out")["results"]["method"], "envelope");
}

#[test]
fn the_template_agrees_with_full_solves_on_any_threads() {
    let desk = Desk::with("lok");
    let run = |threads| {
        (
            desk.succeed(&["run", "lok.toml", "--out", "out", "--samples", "2000", "--threads", threads])
                .stderr,
            desk.contents("out"),
        )
    };
    assert!(run("1") == run("7") && run("2").0.is_empty());
    assert_eq!(desk.summary("out")["results"]["method"], "extension");
    desk.edit("lok.toml", "[lok]", "[lok]\nreading = 'scaled'");
    desk.succeed(&["run", "lok.toml", "--out", "reduced", "--samples", "2000"]);
    desk.edit("lok.toml", "[lok]", "[lok]\nmethod = 'full-solves'");
    desk.succeed(&["run", "lok.toml", "--out", "full", "--samples", "2000"]);
    for column in ["lower_hz", "upper_hz"] {
        assert_close(
            &desk.column("reduced/intervals.csv", column),
            &desk.column("full/intervals.csv", column),
            2e-4,
        );
    }
    desk.edit("lok.toml", "full-solves", "convolution");
    assert!(desk.succeed(&["run", "lok.toml"]).stderr.contains("First order errs"));
}

#[test]
fn a_part_on_labelled_rows_lands_on_the_model_s() {
    let desk = Desk::with("lok");
    desk.succeed(&["run", "lok.toml", "--out", "numbered"]);
    let labels = |rows: std::ops::Range<usize>| {
        rows.map(|row| format!("{}.{}\r\n", 2 + row / 2, [2, 6][row % 2])).collect::<String>()
    };
    desk.write("all.dof", &labels(0..20));
    desk.write("tip.dof", &labels(12..20));
    for (old, new) in [
        ("modes = 4", "modes = 4\ndofs = 'all.dof'"),
        ("[13, 14, 15, 16, 17, 18, 19, 20]", "'tip.dof'"),
        ("19, responses = [19, 9]", "'11.2', responses = ['11.2', '6.2']"),
    ] {
        desk.edit("lok.toml", old, new);
    }
    desk.succeed(&["run", "lok.toml", "--out", "labelled"]);
    assert_eq!(desk.read("labelled/intervals.csv"), desk.read("numbered/intervals.csv"));
    assert_eq!(
        desk.column("labelled/static_intervals.csv", "lower"),
        desk.column("numbered/static_intervals.csv", "lower")
    );
    desk.edit("tip.dof", "9.2", "99.2");
    desk.refuse(&["check", "lok.toml"], &["tip.dof:3", "no DOF labelled 99.2"]);
}

#[test]
fn unsound_parts_and_bounds_are_refused_with_their_cause() {
    for (file, old, new, words) in [
        ("lok.toml", "middle = 0.05", "middle = 1.0", &["lok.toml:28", "lower LOK is 1", "below 1"][..]),
        ("lok.toml", "middle = 0.05", "midle = 0.05", &["unknown part", "did you mean `middle`"]),
        ("root.mtx", "\n1 1 ", "\n1 1 -", &["root.mtx:4", "not positive semi-definite"]),
        ("tip.mtx", "\n1 1 ", "\n1 1 -", &["tip.mtx:4", "positive semi-definite"]),
        ("lok.toml", "\"middle.mtx\"", "\"tip.mtx\"", &["tip.mtx", "sizes differ"]),
        ("lok.toml", "13, 14, ", "", &["6 labels for a matrix of 8 rows"]),
        ("lok.toml", "modes = 4", "modes = 4\nstiffness = 'middle.mtx'", &["middle.mtx", "do not add up"]),
    ] {
        let desk = Desk::with("lok");
        desk.edit(file, old, new);
        desk.refuse(&["run", "lok.toml"], words);
        desk.refuse(&["check", "lok.toml"], words);
    }
}

#[test]
fn first_order_owns_up_to_its_error_on_a_displacement() {
    let desk = Desk::with("lok");
    desk.edit("lok.toml", "bounds = {", "method = \"first-order\"\nbounds = { root = 0.4 } # {");
    desk.succeed(&["run", "lok.toml", "--out", "out"]);
    // The root's flexibility grows by 0.4 / 0.6, not by 0.4, and is about a third of the whole.
    let error = desk.summary("out")["results"]["static_error"].as_f64().unwrap();
    assert!((0.04..0.15).contains(&error), "{error}");
}
