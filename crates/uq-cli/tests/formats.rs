//! Solvers' labels, fixed DOFs, measurements in other forms, and exports.

mod common;

use common::*;
use uq_io::{Function, FunctionKind, MatrixFile, Quantity, UniversalFile};

const RUN: [&str; 4] = ["run", "s.toml", "--out", "out"];

fn study(model: &str, frf: &str) -> String {
    format!(
        "version = 1\nanalysis = 'frf'\nsamples = 4\n[model]\ndamping_ratio = 0.01\n{model}\n[frf]\nhz = \
         [1e-4]\n{frf}\n"
    )
}

#[test]
fn labelled_matrices_are_aligned_and_fixed() {
    // A free chain of springs of 2 and 3; only its ends have mass.
    let desk = Desk::new();
    desk.write("k.mtx", "30,2, 30,2, 3.\n30,2, 20,2, -3.\n20,2, 20,2, 5.\n20,2, 10,2, -2.\n10,2, 10,2, 2.\n");
    desk.write("m.pch", "DMIG,MAA,0,6,1\nDMIG,MAA,30,2,,30,2,4.\nDMIG,MAA,10,2,,10,2,1.\n");
    let model = "stiffness = 'k.mtx'\nmass = 'm.pch:maa'\nmodes = 1\nfixed = [{ nodes = 10 }]";
    desk.write("s.toml", &study(model, "force = '30 UY'\nresponses = [30.2, '20:T2']"));
    desk.succeed(&RUN);
    assert_close(&desk.column("out/band.csv", "nominal"), &[1.0 / 2.0 + 1.0 / 3.0, 1.0 / 2.0], 1e-5);
    desk.write("s.toml", &study(model, "base = { direction = 'y', motion = 'relative' }\nresponses = 3"));
    assert!(desk.succeed(&RUN).stderr.contains("taken as a row number, which is 30.2"));
    assert_close(&desk.column("out/band.csv", "nominal"), &[4.0 / 1.2], 1e-5);
    for (responses, words) in [("'10.2'", "is fixed"), ("'30.1'", "no DOF labelled 30.1")] {
        desk.write("s.toml", &study(model, &format!("force = 30.2\nresponses = {responses}")));
        desk.refuse(&RUN, &[words]);
    }
}

#[test]
fn a_calculix_export_brings_its_labels() {
    let desk = Desk::new();
    let bar = fixture("formats/freefree");
    let model = format!(
        "stiffness = '{bar}.sti'\nmass = '{bar}.mas'\nmodes = 3\nfixed = {{ directions = ['y', 'z'] }}"
    );
    desk.write("s.toml", &study(&model, "force = '56.1'\nresponses = '1.1'\nquantity = 'acceleration'"));
    desk.succeed(&RUN);
    // It can only slide, so its accelerance is one over the sum of the mass matrix along x.
    let stored = MatrixFile::read(&std::fs::read(format!("{bar}.mas")).unwrap()).unwrap().matrices.remove(0);
    let mass: f64 = stored
        .nonzeros()
        .iter()
        .filter(|entry| entry.0 % 3 == 0 && entry.1 % 3 == 0)
        .map(|entry| entry.2.re)
        .sum();
    assert_close(&desk.column("out/band.csv", "nominal"), &[1.0 / mass], 1e-6);
    assert!(desk.summary("out")["inputs"].to_string().contains("freefree.dof"));
}

#[test]
fn measurements_in_any_form_give_the_same_dispersions() {
    let desk = Desk::with("identify");
    let run = ["run", "identify.toml", "--samples", "4", "--out", "out"];
    let estimate = || {
        desk.succeed(&run);
        ["mass", "stiffness"]
            .map(|matrix| desk.summary("out")["dispersion"][matrix]["estimate"].as_f64().unwrap())
    };
    let plain = estimate();
    let header = desk.read("specimen-1.csv");
    let names: Vec<&str> = header.lines().next().unwrap().split(',').skip(1).collect();
    let hz = desk.column("specimen-1.csv", "frequency_hz");
    let dataset = |name: &&str| {
        let moduli = desk.column("specimen-1.csv", name).into_iter().zip(&hz);
        let mobility = moduli
            .map(|(modulus, hz)| uq_io::c64::new(0.0, 1e3 * modulus / (std::f64::consts::TAU * hz)))
            .collect();
        Function::new(FunctionKind::FrequencyResponse, name, hz.clone(), mobility)
            .with_quantity(Quantity::Velocity)
            .to_dataset()
    };
    desk.write("first.uff", &names.iter().rev().map(dataset).collect::<String>());
    desk.edit("identify.toml", "\"specimen-1.csv\"", "{ file = 'first.uff', scale = 1e-3 }");
    assert_close(&estimate(), &plain, 1e-3);
    desk.edit("identify.toml", "scale = 1e-3", "curves = ['#4', '#2', '#1']");
    desk.refuse(&run, &["no curve is named `#4`", "first.uff"]);
}

#[test]
fn exported_matrices_give_the_exported_samples() {
    let desk = Desk::with("frf");
    let run = ["run", "frf.toml", "--samples", "5", "--out", "out"];
    desk.write(
        "frf.toml",
        &(desk.read("frf.toml") + "[export]\nsamples = true\nmatrices = 3\nsample_format = 'npy'\n"),
    );
    desk.succeed(&run);
    let dense = |name: &str| {
        let stored = MatrixFile::read(&std::fs::read(desk.path(&format!("out/{name}"))).unwrap())
            .unwrap()
            .matrices
            .remove(0);
        let mut matrix = uq_io::Mat::zeros(stored.shape().0, stored.shape().1);
        stored.nonzeros().into_iter().for_each(|(i, j, value)| matrix[(i, j)] = value);
        matrix
    };
    let [m, d, k, b, c, r] = ["mass", "damping", "stiffness", "loads", "responses", "correction"]
        .map(|name| dense(&format!("sample-2-{name}.mtx")));
    let samples = dense("samples.npy");
    let s = uq_io::c64::new(0.0, std::f64::consts::TAU * desk.column("out/band.csv", "frequency_hz")[7]);
    let dynamic =
        uq_io::Mat::from_fn(m.nrows(), m.nrows(), |i, j| k[(i, j)] + s * d[(i, j)] + s * s * m[(i, j)]);
    let response = c.transpose() * uq_linalg::dense::solve_complex(dynamic.as_ref(), b.as_ref()).unwrap() + r;
    assert_close(&[samples[(2, 7)].re], &[response[(0, 0)].norm()], 1e-8);

    desk.edit("frf.toml", "'npy'", "'uff'");
    desk.succeed(&run);
    let functions = UniversalFile::read(desk.read("out/samples.uff").as_bytes()).unwrap().functions;
    assert_close(&[functions[2 * functions.len() / 5].values[7].re], &[samples[(2, 7)].re], 1e-11);
    desk.edit("frf.toml", "'uff'", "'csv'");
    desk.succeed(&run);
    assert_eq!(desk.column("out/samples.csv", "value")[2 * samples.ncols() + 7], samples[(2, 7)].re);
}
