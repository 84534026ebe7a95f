//! Our answers on CalculiX's exports, against CalculiX's own procedures on the same decks.
//! These tests are opt-in, and need `ccx`.

#[path = "../common/mod.rs"]
mod common;
mod decks;
mod solver;
mod tutorial;

use common::{Desk, numbers};
use decks::{Model, NOMINAL, Scales};

const MODES: usize = 8;

/// CalculiX has no static correction, so it takes more. With many more than these, its eigensolver
/// returns false modes where the mass is singular, as that of C3D8I is.
const SOLVER_MODES: usize = 24;

const TOLERANCE: f64 = 0.01;

/// What is allowed beyond that, where the two programs solve slightly different problems.
///
/// `fixed` holds every point of a beam's or a shell's section. CalculiX's clamp holds only their
/// mean and their rotation, so that the section may still contract, and the root is a little softer.
const OF_THE_CLAMP: f64 = 0.01;

/// CalculiX's gravity leaves out the load that its own mass matrix puts on the incompatible modes of
/// C3D8I, S4 and B31. That is `(k h)² / 12` of the load, for a wave number `k` and elements of
/// length `h`: 1.3 % in the second bending mode here.
const OF_THE_BODY_FORCE: f64 = 0.01;

/// The mass that couples to eliminated supports is not in the export, and the run warns of it.
const OF_THE_LOST_MASS: f64 = 0.01;

const STEPS: usize = 60;

/// Frequencies, and the modulus at each.
type Curve = (Vec<f64>, Vec<f64>);

struct Answers {
    modes: solver::Modes,
    deflection: f64,
    under_force: Curve,
    under_base: Curve,
    step: f64,
    history: Vec<f64>,
}

struct Trial {
    desk: Desk,
    model: Model,
    /// Each comparison's name, its error, and the most that it may be.
    errors: Vec<(String, f64, f64)>,
}

/// The largest difference, as a share of the largest of the solver's values at and beside its place.
fn difference(ours: &[f64], solvers: &[f64]) -> f64 {
    assert!(ours.len() == solvers.len() && !ours.is_empty(), "{ours:?} against {solvers:?}");
    let error = |at: usize| {
        let nearby = &solvers[at.saturating_sub(1)..(at + 2).min(solvers.len())];
        (ours[at] - solvers[at]).abs() / nearby.iter().fold(0.0, |most, value| value.abs().max(most))
    };
    (0..ours.len()).map(error).fold(0.0, f64::max)
}

fn relative(ours: &[f64], solvers: &[f64]) -> f64 {
    ours.iter().zip(solvers).map(|(ours, solvers)| difference(&[*ours], &[*solvers])).fold(0.0, f64::max)
}

fn over_peak(ours: &[f64], solvers: &[f64]) -> f64 {
    assert_eq!(ours.len(), solvers.len());
    let peak = solvers.iter().fold(0.0, |peak, value| value.abs().max(peak));
    ours.iter().zip(solvers).map(|(ours, solvers)| (ours - solvers).abs() / peak).fold(0.0, f64::max)
}

impl Trial {
    fn note(&mut self, name: &str, error: f64, tolerance: f64) {
        self.errors.push((name.into(), error, tolerance));
    }

    /// Runs a study on a job's matrices, and returns its warnings.
    fn run(&self, analysis: &str, job: &str, model: &str, rest: &str) -> String {
        let study = format!(
            "version = 1\nanalysis = \"{analysis}\"\nsamples = 3\n[model]\nstiffness = \"{job}.sti\"\nmass \
             = \"{job}.mas\"\n{model}\n{rest}\n"
        );
        self.desk.write("study.toml", &study);
        self.desk.succeed(&["run", "study.toml", "--out", "out", "--threads", "1"]).stderr
    }

    fn linear(&self, analysis: &str, job: &str, model: &str, keys: &str) -> (Vec<f64>, String) {
        let is_direct = analysis == "transient" && self.model.is_expanded;
        let damping = if is_direct { 0.0 } else { solver::DAMPING_RATIO };
        let model = format!("modes = {}\ndamping_ratio = {damping}\n{model}", 2 * MODES);
        let table = format!("[{analysis}]\nresponses = [\"{}.3\"]\n{keys}", self.model.observed);
        let warnings = self.run(analysis, job, &model, &table);
        (self.desk.column("out/band.csv", "median"), warnings)
    }

    fn force(&self) -> (String, String) {
        let node = self.model.loaded;
        (format!("force = \"{node}.3\""), format!("*CLOAD\n{node}, 3, 1.\n"))
    }

    /// CalculiX's answers on the held structure.
    fn solve_held(&self) -> Answers {
        let deck = self.model.deck(NOMINAL, true);
        solver::export(&self.desk, "held", &deck);
        let (_, cload) = self.force();
        let modes = solver::modes(&self.desk, &deck, MODES);
        let band = [0.3 * modes.hz[0], 1.05 * modes.hz[3]];
        let step: f64 = format!("{:.1e}", 0.02 / modes.hz[0]).parse().unwrap();
        let pulse = [(0.0, 0), (10.0 * step, 1), (20.0 * step, 0), (STEPS as f64 * step, 0)];
        let pulse: String = pulse.iter().map(|(time, size)| format!("{time:.6e},{size}\n")).collect();
        self.desk.write("pulse.csv", &format!("time,force\n{pulse}"));
        let pulsed = format!("{deck}*AMPLITUDE, NAME=PULSE\n{pulse}");
        let in_time = cload.replace("*CLOAD", "*CLOAD, AMPLITUDE=PULSE");
        Answers {
            deflection: solver::static_response(&self.desk, &deck, &cload),
            under_force: solver::steady_state(&self.desk, &deck, SOLVER_MODES, band, &cload),
            // Against its base, a structure on an accelerating base moves as it does under gravity.
            under_base: solver::steady_state(&self.desk, &deck, SOLVER_MODES, band, &self.model.weight()),
            history: match self.model.is_expanded {
                true => solver::direct_transient(&self.desk, &pulsed, step, STEPS, &in_time),
                false => solver::transient(&self.desk, &pulsed, SOLVER_MODES, step, STEPS, &in_time),
            },
            step,
            modes,
        }
    }

    /// On the job "held" the solver eliminated the supports. On "free" they are left in and listed.
    fn compare_held(&mut self, job: &str, answers: &Answers) {
        let supports = if job == "free" { "fixed = { nodes = \"FEET\" }" } else { "" };
        let has_other_clamp = job == "free" && self.model.is_expanded;
        let tolerance = TOLERANCE + if has_other_clamp { OF_THE_CLAMP } else { 0.0 };
        let (force, _) = self.force();

        let (ours, _) = self.linear("frf", job, supports, &format!("{force}\nhz = [0]"));
        self.note(&format!("{job}: static"), relative(&ours, &[answers.deflection.abs()]), tolerance);
        let results = self.desk.summary("out")["results"].clone();
        let our_hz = numbers(&results["frequencies_hz"]);
        self.note(&format!("{job}: modes"), relative(&our_hz, &answers.modes.hz), TOLERANCE);
        // CalculiX's own table moves internal nodes and rotation nodes with the rest.
        if job == "held" && self.model.has_only_mesh_nodes() {
            let ours = numbers(&results["model_check"]["z"]["effective_masses"]);
            self.note(
                "held: effective masses",
                over_peak(&ours[..MODES], &answers.modes.effective_mass_z),
                TOLERANCE,
            );
        }

        let base = "base = { direction = \"z\", motion = \"relative\" }";
        for (name, load, curve) in
            [("force", &*force, &answers.under_force), ("base", base, &answers.under_base)]
        {
            let (hz, moduli) = match has_other_clamp {
                true => at_resonances(curve, &answers.modes.hz, &our_hz),
                false => curve.clone(),
            };
            let (ours, warnings) = self.linear("frf", job, supports, &format!("{load}\nhz = {hz:?}"));
            assert!(!warnings.contains("strains") && !warnings.contains("deck"), "{warnings}");
            let mut allowed = tolerance;
            if name == "base" && self.model.has_incompatible_modes() {
                allowed += OF_THE_BODY_FORCE;
            }
            if name == "base" && warnings.contains("mass that couples") {
                assert_eq!(job, "held");
                allowed += OF_THE_LOST_MASS;
            }
            let error = if has_other_clamp { relative(&ours, &moduli) } else { difference(&ours, &moduli) };
            self.note(&format!("{job}: {name} FRF"), error, allowed);
        }

        let keys = format!("{force}\nhistory = \"pulse.csv\"\ntime = {{ step = {:e} }}", answers.step);
        let (ours, _) = self.linear("transient", job, supports, &keys);
        let highest = answers.history.iter().fold(0.0, |peak, value| value.abs().max(peak));
        let peak = self.desk.column("out/peaks.csv", "nominal");
        self.note(&format!("{job}: transient peak"), relative(&peak, &[highest]), tolerance);
        // Its direct integration clamps a section as `fixed` does, so its own modes drift in phase.
        if has_other_clamp || !self.model.is_expanded {
            self.note(&format!("{job}: transient"), over_peak(&ours[1..], &answers.history), TOLERANCE);
        }
    }

    fn free(&mut self) {
        let deck = self.model.deck(NOMINAL, false);
        solver::export(&self.desk, "free", &deck);
        let modes = solver::modes(&self.desk, &deck, MODES + 6).hz.split_off(6);
        let (force, cload) = self.force();
        let band = [0.5 * modes[0], 1.05 * modes[1]];
        let (hz, moduli) = solver::steady_state(&self.desk, &deck, SOLVER_MODES, band, &cload);
        let (ours, _) = self.linear("frf", "free", "", &format!("{force}\nhz = {hz:?}"));
        let results = self.desk.summary("out")["results"].clone();
        assert_eq!(results["rigid_body_modes"], 6);
        self.note("unsupported: modes", relative(&numbers(&results["frequencies_hz"]), &modes), TOLERANCE);
        self.note("unsupported: force FRF", difference(&ours, &moduli), TOLERANCE);
    }

    /// The root, from a job of its own, at 0.6 times its stiffness and the tip at 1.5 times its mass.
    fn in_parts(&mut self) {
        let nothing = [1e-30; 2];
        let root = Scales { tip: nothing, has_attachments: false, ..NOMINAL };
        let tip = Scales { root: nothing, has_attachments: false, ..NOMINAL };
        solver::export(&self.desk, "root", &self.model.deck(root, true));
        solver::export(&self.desk, "tip", &self.model.deck(tip, true));
        let changed = self.model.deck(Scales { root: [0.6, 1.0], tip: [1.0, 1.5], ..NOMINAL }, true);
        let modes = solver::modes(&self.desk, &changed, MODES).hz;
        let (force, cload) = self.force();
        let band = [0.3 * modes[0], 1.05 * modes[3]];
        let (hz, moduli) = solver::steady_state(&self.desk, &changed, SOLVER_MODES, band, &cload);
        let parts = r#"parts = [{ name = "root", stiffness = "root.sti" }, { name = "tip", mass = "tip.mas" }]
[uncertainty]
parts.root.stiffness_scale = { law = "uniform", lower = 0.599999, upper = 0.600001 }
parts.tip.mass_scale = { law = "uniform", lower = 1.499999, upper = 1.500001 }"#;
        let (ours, _) = self.linear("frf", "held", parts, &format!("{force}\nhz = {hz:?}"));
        self.note("in parts: force FRF", difference(&ours, &moduli), TOLERANCE);
    }
}

/// The solver's resonances, each at our own frequency of that mode.
fn at_resonances((hz, moduli): &Curve, solvers: &[f64], ours: &[f64]) -> Curve {
    let mut points = Vec::new();
    for at in (1..hz.len() - 1).filter(|&at| moduli[at] > moduli[at - 1].max(moduli[at + 1])) {
        let mode = solvers.iter().position(|natural| (natural / hz[at] - 1.0).abs() < 1e-5);
        points.extend(mode.map(|mode| (ours[mode], moduli[at])));
    }
    assert!(!points.is_empty());
    points.into_iter().unzip()
}

fn prove(model: Model) {
    let mut trial = Trial { desk: Desk::new(), model, errors: Vec::new() };
    trial.free();
    let answers = trial.solve_held();
    trial.compare_held("held", &answers);
    trial.compare_held("free", &answers);
    trial.in_parts();
    for (name, error, tolerance) in &trial.errors {
        println!("{name}: {:.3} % of {} % allowed", 100.0 * error, 100.0 * tolerance);
    }
    assert!(trial.errors.iter().all(|(_, error, tolerance)| error <= tolerance));
}

macro_rules! proofs {
    ($($name:ident: $model:expr;)*) => {$(
        #[test]
        #[ignore = "needs CalculiX"]
        fn $name() {
            prove($model);
        }
    )*};
}

proofs! {
    c3d8i: Model::straight("C3D8I");
    c3d10: Model::straight("C3D10");
    c3d20r: Model::straight("C3D20R");
    s4: Model::straight("S4");
    s8r: Model::straight("S8R");
    b31: Model::straight("B31");
    b32: Model::straight("B32");
    folded_shell: Model::angled("S8R");
    frame: Model::angled("B32");
    springs_and_masses_on_a_solid: Model::with_springs_and_masses("C3D8I");
    springs_and_masses_on_a_beam: Model::with_springs_and_masses("B32");
    springs_and_masses_on_a_shell: Model::with_springs_and_masses("S4");
    rigid_body: Model::with_rigid_body();
    tie: Model::joined(true);
    equation: Model::joined(false);
}

#[test]
#[ignore = "needs CalculiX"]
fn a_translation_that_went_into_a_held_rotation_is_refused_until_a_load_keeps_it() {
    let desk = Desk::new();
    let model = Model::straight("B31");
    let end = model.loaded;
    let deck = format!("{}*BOUNDARY\n{end}, 4, 4\n", model.deck(NOMINAL, true));
    let propped = solver::modes(&desk, &format!("{deck}*BOUNDARY\n{end}, 1, 3\n"), 3).hz;
    let study = format!(
        "version = 1\nanalysis = \"frf\"\n[model]\nstiffness = \"job.sti\"\nmass = \"job.mas\"\nmodes = \
         3\ndamping_ratio = 0.02\nfixed = {{ nodes = [{end}], directions = [1, 2, 3] }}\n[frf]\nhz = \
         [1]\nforce = \"5.3\"\nresponses = [\"5.3\"]\n"
    );
    desk.write("study.toml", &study);
    solver::export(&desk, "job", &deck);
    desk.refuse(&["check", "study.toml"], &["went into holding the node's rotation"]);

    let kept: String = (1..=3).map(|axis| format!("{end}, {axis}, 0.\n")).collect();
    solver::run(
        &desk,
        "job",
        &format!("{deck}*STEP\n*FREQUENCY, SOLVER=MATRIXSTORAGE\n*CLOAD\n{kept}*END STEP\n"),
    );
    desk.succeed(&["run", "study.toml", "--out", "out", "--samples", "2"]);
    assert!(relative(&desk.column("out/modes_used.csv", "frequency_hz"), &propped) < 1e-4);
}

#[test]
#[ignore = "needs CalculiX"]
fn a_beam_of_reduced_integration_has_its_modes() {
    let desk = Desk::new();
    let deck = Model::straight("B31").deck(NOMINAL, true).replace("TYPE=B31", "TYPE=B31R");
    solver::export(&desk, "job", &deck);
    assert!(relative(&desk.modes("job.sti", "job.mas", 3), &solver::modes(&desk, &deck, 3).hz) < 1e-4);
}
