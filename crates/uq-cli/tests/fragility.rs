//! The fragility curves of a seismic study, on an oscillator whose response to a kick is known.

mod common;

use common::*;

const RUN: [&str; 4] = ["run", "study.toml", "--out", "out"];

/// An undamped unit mass on a hinge of slope 100, under records that each give it a velocity at once.
fn kicked(velocities: &[f64], head: &str, law: &str) -> Desk {
    let desk = Desk::new();
    let matrix = |value| format!("%%MatrixMarket matrix coordinate real symmetric\n1 1 1\n1 1 {value}\n");
    desk.write("k.mtx", &matrix(100));
    desk.write("m.mtx", &matrix(1));
    let mut records = String::new();
    for (number, velocity) in velocities.iter().enumerate() {
        let delay = "0\n".repeat(number + 1);
        desk.write(&format!("{number}.txt"), &format!("{delay}{}\n0\n", velocity / 0.005));
        records += &format!("{{ file = '{number}.txt', unit = 'm/s2', dt = 0.005 }}, ");
    }
    let study = format!(
        "version = 1\nanalysis = 'seismic'\n{head}\nhinges.h = {{ law = 'bilinear', stiffness = 100, {law} \
         }}\n[model]\nstiffness = 'k.mtx'\nmass = 'm.mtx'\nsprings = {{ dofs = 1, law = 'h' \
         }}\nsprings_in_stiffness = true\nmodes = 1\nrayleigh = {{ mass = 0 }}\n[seismic]\nbase = {{ dofs = \
         [1] }}\nresponses = 1\nhz = [1]\nfragility = {{ scales = [1] }}\nrecords = [{records}]"
    );
    desk.write("study.toml", &study);
    desk
}

fn point<const N: usize>(desk: &Desk, columns: [&str; N]) -> [f64; N] {
    columns.map(|name| desk.column("out/fragility.csv", name)[0])
}

#[test]
fn the_record_is_the_unit_of_sampling() {
    // The three strong kicks of the ten take the hinge to 0.05, and the others to 0.005.
    let velocities = [0.3, 0.05, 0.05, 0.3, 0.05, 0.05, 0.05, 0.05, 0.3, 0.05];
    for head in ["samples = 100", "samples = 100\nmemory_mb = 0.001"] {
        let desk = kicked(&velocities, head, "yield = 1, collapse = 0.03");
        assert!(!desk.succeed(&RUN).stderr.contains("too few to stand"));
        // The binomial intervals of 3 in 10 and of 30 in 100, from SciPy.
        assert_close(&point(&desk, ["probability", "lower", "upper"]), &[0.3, 0.0667395, 0.6524529], 1e-5);
        let narrow = point(&desk, ["lower_these_records", "upper_these_records"]);
        assert_close(&narrow, &[0.2124064, 0.3998147], 1e-5);
    }
}

#[test]
fn few_records_draw_a_warning_and_scaled_copies_count_once() {
    let desk = kicked(&[0.05; 9], "samples = 30", "yield = 1, collapse = 0.03");
    desk.edit(
        "study.toml",
        "records = [",
        "records = [{ file = '4.txt', unit = 'cm/s2', dt = 0.005, scale = -2 }, ",
    );
    assert!(desk.succeed(&RUN).stderr.contains("rests on 9 distinct records"));
    assert_close(&point(&desk, ["upper"]), &[1.0 - 0.025f64.powf(1.0 / 9.0)], 1e-7);
}

#[test]
fn a_collapse_deformation_does_not_scatter_with_the_yield() {
    // By its energy, a kick v takes a hinge of strength f to v² / 2f + f / 200. That is 0.05 at f = 0.9,
    // which is one deviation below the mean. Were the ductility at collapse fixed, 0.31 would collapse.
    let velocity = (2.0 * 0.9 * (0.05 - 0.9 / 200.0f64)).sqrt();
    let desk = kicked(&[velocity], "samples = 1000", "yield = 1, collapse = 0.05, sd = { yield = 0.1 }");
    desk.succeed(&RUN);
    let [probability] = point(&desk, ["probability"]);
    assert!((probability - 0.1587).abs() < 4.0 * (0.1587 * 0.8413 / 1000.0f64).sqrt(), "{probability}");
}
