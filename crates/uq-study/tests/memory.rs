//! Studies in memory, and the host.

mod common;

use std::cell::RefCell;
use std::f64::consts::TAU;
use std::io::{Cursor, Write};
use std::ops::ControlFlow;
use std::time::Duration;

use common::{faults, read, template};
use uq_study::*;

fn diagonal(values: &[f64]) -> SymmetricMatrix {
    SymmetricMatrix::from_diagonal(values).unwrap()
}

/// A mass of 2 on a spring of 800, with 5 % damping.
fn oscillator(analysis: &str) -> Document {
    Document::new(analysis)
        .with("samples", 400)
        .with("model.stiffness", diagonal(&[800.0]))
        .with("model.mass", Mat::from_fn(1, 1, |_, _| 2.0))
        .with("model.dofs", ["tip"])
        .with("model.modes", 1)
        .with("model.damping_ratio", 0.05)
        .with(
            "uncertainty.stiffness_scale",
            Item::table([("law", Item::from("uniform")), ("cov", 0.1.into())]),
        )
        .with(analysis, Item::table([("force", "tip"), ("responses", "tip")]))
}

fn frf() -> Document {
    oscillator("frf").with("frf.hz", Mat::from_fn(3, 1, |point, _| point as f64))
}

#[test]
fn a_band_from_memory_is_labelled_and_right() {
    let outcome = read(&frf().with("samples", 20_000)).run(&Silent).unwrap();
    let band = outcome.table("band").unwrap();
    assert_eq!(band.texts("response").unwrap(), ["tip"; 3]);
    for (hz, nominal) in band.numbers("frequency_hz").unwrap().iter().zip(band.numbers("nominal").unwrap()) {
        let omega = TAU * hz;
        assert!((nominal * (800.0 - 2.0 * omega * omega).hypot(4.0 * omega) - 1.0).abs() < 1e-12);
    }
    let softest = 800.0 * (1.0 - 0.95 * 0.1 * 3f64.sqrt());
    assert!((band.numbers("upper").unwrap()[0] * softest - 1.0).abs() < 2e-3);
    assert_eq!(outcome.file("band.csv").unwrap(), band.to_csv().as_bytes());
}

#[test]
fn a_table_in_memory_is_read_with_its_units() {
    let step = Table::of_columns([("time (ms)", vec![0.0, 1000.0]), ("force (kN)", vec![2.0, 2.0])]).unwrap();
    let document = oscillator("transient").with("units", "SI").with("transient.history", step);
    let outcome = read(&document.with("transient.time.step", 0.01)).run(&Silent).unwrap();
    let overshoot = (-0.05 * std::f64::consts::PI / (1.0f64 - 0.0025).sqrt()).exp();
    let peak = outcome.table("peaks").unwrap().numbers("nominal").unwrap()[0];
    assert!((peak / (2.5 * (1.0 + overshoot)) - 1.0).abs() < 3e-3, "{peak}");
}

#[test]
fn data_in_memory_give_the_bytes_that_their_files_give() {
    let (folder, on_disk) = template("frf");
    let matrix = |name: &str| {
        let file = uq_io::MatrixFile::read(&std::fs::read(folder.path().join(name)).unwrap()).unwrap();
        file.into_matrix(None).unwrap().to_symmetric().unwrap()
    };
    let on_disk = on_disk.with("samples", 40);
    let in_memory = on_disk
        .clone()
        .with("model.stiffness", matrix("stiffness.mtx"))
        .with("model.mass", matrix("mass.mtx"));
    let [one, other] =
        [on_disk, in_memory.in_folder("nowhere")].map(|document| read(&document).run(&Silent).unwrap());
    assert!(one.tables().count() > 4 && one.tables().eq(other.tables()));
}

#[test]
fn one_study_s_table_is_another_s_input() {
    let (_folder, calibrate) = template("calibrate");
    let outcome = read(&calibrate.with("samples", 500).with("calibrate.models", 20)).run(&Silent).unwrap();
    let samples = outcome.table("samples").unwrap();
    let validate = Document::new("validate")
        .with("validate", Item::table([("predictions", samples.clone()), ("observations", samples.clone())]));
    let verdicts = read(&validate).run(&Silent).unwrap();
    assert!(verdicts.table("verdicts").unwrap().numbers("area").unwrap().iter().all(|&area| area == 0.0));
}

#[test]
fn faults_in_memory_name_their_key_and_row() {
    let place = |document: Document| faults(&document)[0].place.to_string();
    assert_eq!(place(frf().with("frf.responses", ["tip", "toe"])), "frf.responses[2]");
    assert_eq!(place(frf().with("model.mass", Mat::from_fn(1, 1, |_, _| f64::NAN))), "model.mass");
    let history =
        Table::of_columns([("time", vec![0.0, 1.0, 2.0]), ("force", vec![0.0, f64::NAN, 0.0])]).unwrap();
    assert_eq!(place(oscillator("transient").with("transient.history", history)), "transient.history, row 2");
    assert!(Table::of_columns([("a", vec![1.0]), ("b", Vec::new())]).is_err());
}

/// Cancels once so many samples are done, and keeps its checkpoint in memory.
struct Impatient {
    limit: usize,
    saved: RefCell<Vec<u8>>,
}

impl Host for Impatient {
    fn watch(&self, _: Task) -> Result<Progress<'_>, Error> {
        let limit = self.limit;
        Ok(Box::new(
            move |done| if done < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) },
        ))
    }

    fn checkpoint_interval(&self) -> Option<Duration> {
        Some(Duration::MAX)
    }

    fn save(&self, write: &dyn Fn(&mut dyn Write) -> std::io::Result<()>) -> std::io::Result<()> {
        self.saved.borrow_mut().clear();
        write(&mut *self.saved.borrow_mut())
    }
}

#[test]
fn a_cancelled_run_goes_on_to_the_same_files() {
    let host = Impatient { limit: 100, saved: RefCell::default() };
    let Err(Error::Stopped { saved, .. }) = read(&frf()).run(&host) else { panic!("it was not cancelled") };
    let bytes = || Cursor::new(host.saved.borrow().clone());

    let longer = read(&frf().with("samples", 900));
    let checkpoint = longer.restore(bytes()).unwrap();
    assert!(saved >= 100 && checkpoint.samples() == saved);
    assert_eq!(
        longer.resume(&Silent, Some(checkpoint)).unwrap().files(),
        longer.run(&Silent).unwrap().files()
    );

    let stiffer = read(&frf().with("model.stiffness", diagonal(&[801.0])));
    assert!(stiffer.restore(bytes()).unwrap_err().to_string().contains("the study has changed"));
}

#[test]
fn a_task_without_checkpoints_can_be_cancelled_too() {
    let (_folder, document) = template("modal-vine");
    let host = Impatient { limit: 1, saved: RefCell::default() };
    assert!(matches!(read(&document.with("samples", 500)).run(&host), Err(Error::Stopped { saved: 0, .. })));
}

#[test]
fn studies_and_their_results_cross_threads() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Document, Study, Outcome, Error, Checkpoint)>();
}

#[test]
fn the_readme_s_lines_are_those_of_the_example() {
    let example = include_str!("../examples/band_from_memory.rs");
    let (_, block) = include_str!("../../../README.md").split_once("```rust\n").unwrap();
    let (block, _) = block.split_once("```").unwrap();
    assert!(block.lines().count() > 5 && block.lines().all(|line| example.contains(line)));
}
