//! Files written by other programs, which the project does not ship. These tests are opt-in, and
//! need `UQDYN_DATA` to name the folder that holds them and their `expected.json`.

mod common;

use common::*;
use serde_json::Value;

fn expected() -> Value {
    serde_json::from_str(&std::fs::read_to_string(data("expected.json")).unwrap()).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn every_pair_has_its_frequencies() {
    let expected = expected();
    let pairs = expected["pairs"].as_object().unwrap();
    assert_eq!(pairs.len(), 16);
    for (name, pair) in pairs {
        let files = pair["files"].as_array().unwrap();
        let [stiffness, mass] = [0, 1].map(|k| {
            let inside = pair["matrices"][k].as_str().or((name == "LF10").then_some(["K", "M"][k]));
            data(files[k.min(files.len() - 1)].as_str().unwrap())
                + &inside.map_or(String::new(), |name| format!(":{name}"))
        });
        let exact = &numbers(&pair["freq_hz"])[number(&pair["rigid_body_modes"]) as usize..];
        let count = exact.len().to_string();
        let found = Desk::new().json(&[
            "modes",
            "--stiffness",
            &stiffness,
            "--mass",
            &mass,
            "--count",
            &count,
            "--json",
        ]);
        assert_eq!(
            (&found["dofs"], &found["rigid_body_modes"]),
            (&pair["n"], &pair["rigid_body_modes"]),
            "{name}"
        );
        assert_close(&numbers(&found["frequencies_hz"]), exact, 1e-6);
    }
}

fn check_matrix(matrix: &uq_io::StoredMatrix, found: &Value, exact: &Value) {
    let entries = matrix.nonzeros();
    if exact["nnz"].is_null() {
        assert_eq!(number(&found["rows"]), number(&exact["shape"][0]));
        return assert_close(
            &[entries.iter().map(|entry| entry.2.norm()).sum()],
            &[number(&exact["sum_abs"])],
            1e-6,
        );
    }
    assert_eq!(
        [&found["rows"], &found["cols"], &found["nonzeros"]],
        [&exact["shape"][0], &exact["shape"][1], &exact["nnz"]]
    );
    assert_close(&[number(&found["frobenius_norm"])], &[number(&exact["fro"])], 1e-7);
    for entry in exact["entries_1based"].as_array().into_iter().flatten() {
        let value = entries
            .iter()
            .find(|own| [own.0 + 1, own.1 + 1] == [0, 1].map(|k| number(&entry[k]) as usize))
            .unwrap()
            .2;
        let parts = if entry[2].is_array() { numbers(&entry[2]) } else { vec![number(&entry[2]), 0.0] };
        assert_close(&[value.re, value.im], &parts, 1e-12);
    }
}

fn check_matrices(name: &str, found: &Value, exact: &Value) {
    let file = uq_io::MatrixFile::read(&std::fs::read(data(name)).unwrap()).unwrap();
    if let Some(lines) = exact["lines"].as_u64() {
        let count = |key: &str| exact[key].as_u64().unwrap_or(0);
        let stored = file.matrices[0].nonzeros().iter().filter(|entry| entry.0 >= entry.1).count() as u64;
        return assert_eq!(
            stored,
            lines - count("stored_zeros") - count("above_diagonal").min(count("below_diagonal"))
        );
    }
    assert!(exact["matrices"].as_array().is_none_or(|list| list.len() == file.matrices.len()));
    let mut checked = 0;
    for (at, matrix) in file.matrices.iter().enumerate() {
        let places =
            [&exact["matrices"][at], &exact["variables"][matrix.name()], &exact[matrix.name()], exact];
        if let Some(exact) = places.into_iter().find(|place| place["shape"].is_array()) {
            assert!(exact["name"].as_str().is_none_or(|name| name == matrix.name()));
            check_matrix(matrix, &found["matrices"][at], exact);
            checked += 1;
        }
    }
    assert!(checked >= exact["variables"].as_object().map_or(1, |variables| variables.len()));
}

fn check_datasets(found: &Value, exact: &Value) {
    assert_eq!(found["datasets"], exact["set_types"]);
    for (kind, key) in [(58, "functions"), (55, "modes")] {
        let sets: Vec<_> =
            exact["sets"].as_array().unwrap().iter().filter(|set| set["type"] == kind).collect();
        assert_eq!(found[key].as_array().unwrap().len(), sets.len());
        for (found, set) in found[key].as_array().unwrap().iter().zip(sets) {
            if kind == 58 {
                assert_eq!(
                    number(&found["points"]),
                    number(&set["num_pts"]).min(number(&set["data"]["shape"][0]))
                );
                assert_close(
                    &[number(&found["sum_abs"]), number(&found["from"])],
                    &[number(&set["data"]["sum_abs"]), number(&set["x"]["first"])],
                    1e-6,
                );
            } else {
                let hz = set["freq"].as_f64().unwrap_or_else(|| {
                    number(&set["eig"][0]).hypot(number(&set["eig"][1])) / std::f64::consts::TAU
                });
                assert_close(
                    &[number(&found["frequency_hz"]), number(&found["nodes"])],
                    &[hz, number(&set["node_nums"]["shape"][0])],
                    1e-12,
                );
            }
        }
    }
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn every_file_has_its_contents() {
    let expected = expected();
    // Input decks and printed results are there for people to read.
    let files = expected["files"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(name, _)| !name.ends_with(".inp") && !name.ends_with(".dat"));
    assert!(files.clone().count() > 70);
    for (name, exact) in files {
        println!("{name}");
        let found = Desk::new().json(&["inspect", &data(name), "--json"]);
        match name.split('/').next() {
            _ if exact["rows"].is_u64() => assert_eq!(found["labels"]["rows"], exact["rows"]),
            Some("uff") => check_datasets(&found, exact),
            _ => check_matrices(name, &found, exact),
        }
        let modes = uq_io::UniversalFile::read(&std::fs::read(data(name)).unwrap())
            .map_or(Vec::new(), |file| file.modes);
        for (mode, set) in
            modes.iter().zip(exact["sets"].as_array().into_iter().flatten().filter(|set| set["type"] == 55))
        {
            let third = mode.shape[2..].iter().step_by(mode.shape.len() / mode.nodes.len());
            assert_close(&[third.map(|value| value.norm()).sum()], &[number(&set["r3"]["sum_abs"])], 1e-9);
        }
    }
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn a_measured_response_has_its_peaks_and_a_mapping_its_labels() {
    let file =
        uq_io::FrfFile::read(&std::fs::read(data("mat/vibrationtesting_case1.mat")).unwrap(), None).unwrap();
    let curve = file.curve("Hf_chan_2").unwrap();
    let peak = |range: std::ops::Range<usize>| {
        curve.frequency_hz[range.max_by(|&a, &b| curve.moduli[a].total_cmp(&curve.moduli[b])).unwrap()]
    };
    assert_close(&[peak(50..300), peak(300..1000)], &[34.1, 212.2], 2e-3);

    // A pinned beam of 100 m deflects by L^3 / (48 E I) at its middle, so by 11/16 of that at a quarter.
    let desk = Desk::new();
    let [stiffness, mass, dofs] =
        ["_K.hb", "_M.hb", ".mapping"].map(|end| data(&format!("harwell_boeing/ansys_beam{end}")));
    let model = format!(
        "stiffness = '{stiffness}'\nmass = '{mass}'\ndofs = '{dofs}'\nmodes = 5\ndamping_ratio = 0.01"
    );
    desk.write(
        "s.toml",
        &format!(
            "version = 1\nanalysis = 'frf'\n[model]\n{model}\n[frf]\nforce = '51 UY'\nresponses = ['51 UY', \
             '26 UY']\nhz = [1e-6]"
        ),
    );
    desk.succeed(&["run", "s.toml", "--out", "out"]);
    let nominal = desk.column("out/band.csv", "nominal");
    assert_close(&[nominal[1] / nominal[0]], &[11.0 / 16.0], 1e-3);
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn bcsst11_has_its_published_spectrum_and_its_study_runs() {
    let desk = Desk::new();
    let [stiffness, mass] = ["k", "m"].map(|kind| data(&format!("matrix_market/bcsst{kind}11.mtx")));
    let published = std::fs::read_to_string(data("matrix_market/bcsst11eig.mtx")).unwrap();
    let published: Vec<f64> = published
        .lines()
        .skip(3)
        .map(|line| line.parse::<f64>().unwrap().sqrt() / std::f64::consts::TAU)
        .collect();
    let found = desk.json(&["modes", "--stiffness", &stiffness, "--mass", &mass, "--count", "400", "--json"]);
    assert_close(&numbers(&found["frequencies_hz"]), &published[..400], 1e-7);

    let study = include_str!("../../../benches/bcsst11.toml")
        .replace("bcsstk11.mtx", &stiffness)
        .replace("bcsstm11.mtx", &mass);
    desk.write("s.toml", &study);
    desk.succeed(&["run", "s.toml", "--out", "out"]);
    assert_eq!(desk.column("out/band.csv", "upper").len(), 3 * 291);
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn a_free_rotor_has_a_certain_mass_line() {
    let desk = Desk::new();
    let [stiffness, mass] = ["K", "M"].map(|kind| data(&format!("matrix_market/ansys_rotor_{kind}.mtx")));
    let model =
        format!("[model]\nstiffness = '{stiffness}'\nmass = '{mass}'\nmodes = 10\ndamping_ratio = 0.01");
    let frf =
        "[frf]\nforce = 1\nresponses = [1]\nhz = [0.01, 0.02, 0.03, 0.04, 0.05]\nquantity = 'acceleration'";
    desk.write(
        "s.toml",
        &format!("version = 1\nanalysis = 'frf'\n{model}\n[uncertainty]\ndispersion.mass = 0.3\n{frf}"),
    );
    desk.succeed(&["run", "s.toml", "--out", "out"]);
    let nominal = desk.column("out/band.csv", "nominal");
    assert_close(&desk.column("out/band.csv", "upper"), &[nominal[0]; 5], 1e-4);
    assert!(nominal[0] >= 3.0 / expected()["pairs"]["ansys_rotor"]["trace_M"].as_f64().unwrap());
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn records_have_their_spectra() {
    let expected: Value =
        serde_json::from_str(&std::fs::read_to_string(data("records/expected.json")).unwrap()).unwrap();
    let records = expected["records"].as_object().unwrap();
    assert_eq!(records.len(), 4);
    for (name, record) in records {
        let found = Desk::new().json(&[
            "spectrum",
            &data(&format!("records/{name}")),
            "--periods",
            "0.05,0.1,0.2,0.5,1,2",
            "--json",
        ]);
        assert_eq!(found["points"], record["npts"]);
        assert_close(
            &[&found["dt"], &found["pga"]].map(|x| x.as_f64().unwrap()),
            &[&record["dt"], &record["pga_m_s2"]].map(|x| x.as_f64().unwrap()),
            1e-12,
        );
        assert_close(&numbers(&found["pseudo_acceleration"]), &numbers(&record["psa_continuous_m_s2"]), 2e-4);
    }
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn free_components_have_six_rigid_body_modes() {
    let msc = "misread/free-component-msc/nas2cam_notall6_msc2017.op4";
    for (file, names) in [
        ("nastran/inboard.op4", ["KXX", "MXX"]),
        ("nastran/outboard.op4", ["KXX", "MXX"]),
        ("op4/cb_inboard.op4", ["KXX", "MXX"]),
        ("op4/cb_outboard.op4", ["KXX", "MXX"]),
        (msc, ["KAA#1", "MAA#1"]),
    ] {
        let [stiffness, mass] = names.map(|name| format!("{}:{name}", data(file)));
        let found = Desk::new().json(&[
            "modes",
            "--stiffness",
            &stiffness,
            "--mass",
            &mass,
            "--count",
            "3",
            "--json",
        ]);
        assert_eq!(found["rigid_body_modes"], 6, "{file}");
    }
}
