//! Runs CalculiX's own procedures, and reads their printed results.

use crate::common::Desk;

pub const DAMPING_RATIO: f64 = 0.02;

/// Runs a deck, and returns what it printed.
pub fn run(desk: &Desk, job: &str, deck: &str) -> String {
    desk.write(&format!("{job}.inp"), deck);
    let output =
        desk.command(Some("timeout"), &["120", "ccx", job]).env("OMP_NUM_THREADS", "1").output().unwrap();
    let said = String::from_utf8_lossy(&output.stdout);
    let error = said.find("*ERROR").map(|at| Vec::from_iter(said[at..].lines().take(4)));
    assert!(output.status.success() && error.is_none(), "ccx {job}: {}, {error:?}", output.status);
    desk.read(&format!("{job}.dat"))
}

pub fn export(desk: &Desk, job: &str, deck: &str) {
    run(desk, job, &format!("{deck}*STEP\n*FREQUENCY, SOLVER=MATRIXSTORAGE\n*END STEP\n"));
}

fn numbers(line: &str) -> Option<Vec<f64>> {
    let numbers: Option<Vec<f64>> = line.split_whitespace().map(|word| word.parse().ok()).collect();
    numbers.filter(|numbers| !numbers.is_empty())
}

/// The rows of numbers of the first table under a heading.
fn table(printed: &str, heading: &str) -> Vec<Vec<f64>> {
    let (_, below) = printed.split_once(heading).unwrap_or_else(|| panic!("no {heading} in\n{printed}"));
    below.lines().skip_while(|line| numbers(line).is_none()).map_while(numbers).collect()
}

/// The time or frequency of each printed displacement of the set SEEN, and its z component.
fn displacements(printed: &str) -> Vec<(f64, f64)> {
    let read = |block: &str| {
        let mut rows = block.lines().filter_map(numbers);
        (rows.next().unwrap()[0], rows.next().unwrap()[3])
    };
    printed.split("displacements (vx,vy,vz) for set SEEN and time").skip(1).map(read).collect()
}

pub struct Modes {
    pub hz: Vec<f64>,
    pub effective_mass_z: Vec<f64>,
}

pub fn modes(desk: &Desk, deck: &str, count: usize) -> Modes {
    let printed = run(desk, "modes", &format!("{deck}*STEP\n*FREQUENCY\n{count}\n*END STEP\n"));
    let column = |heading: &str| table(&printed, heading).iter().map(|row| row[3]).collect();
    Modes {
        hz: column("E I G E N V A L U E   O U T P U T"),
        effective_mass_z: column("E F F E C T I V E   M O D A L   M A S S"),
    }
}

pub fn static_response(desk: &Desk, deck: &str, load: &str) -> f64 {
    let step = format!("*STEP\n*STATIC\n{load}*NODE PRINT, NSET=SEEN\nU\n*END STEP\n");
    displacements(&run(desk, "static", &format!("{deck}{step}")))[0].1
}

fn modal_steps(count: usize, procedure: &str, load: &str) -> String {
    // A force on a beam or a shell is lost unless the step of the modes has it too.
    let force = load.strip_prefix("*CLOAD").and_then(|rest| rest.lines().nth(1));
    let announced = force.map_or(String::new(), |line| format!("*CLOAD\n{}\n", line.replace("1.", "0.")));
    format!(
        "*STEP\n*FREQUENCY, STORAGE=YES\n{count}\n{announced}*END STEP\n*STEP, \
         INC=100000\n{procedure}*MODAL DAMPING\n1, {count}, {DAMPING_RATIO}\n{load}*NODE PRINT, \
         NSET=SEEN\nU\n*END STEP\n"
    )
}

/// Frequencies in a band, the resonances among them, and the modulus of the response at each.
pub fn steady_state(
    desk: &Desk,
    deck: &str,
    count: usize,
    [from, to]: [f64; 2],
    load: &str,
) -> (Vec<f64>, Vec<f64>) {
    let procedure = format!("*STEADY STATE DYNAMICS\n{from:.3}, {to:.3}, 6\n");
    let printed =
        displacements(&run(desk, "steady", &format!("{deck}{}", modal_steps(count, &procedure, load))));
    // The real part comes first, and then the imaginary part.
    let mut points: Vec<(f64, f64)> =
        printed.chunks(2).map(|pair| (pair[0].0, pair[0].1.hypot(pair[1].1))).collect();
    points.dedup_by(|later, earlier| later.0 <= earlier.0);
    points.into_iter().unzip()
}

/// The response after each step to a load that follows the amplitude PULSE.
pub fn transient(desk: &Desk, deck: &str, count: usize, step: f64, steps: usize, load: &str) -> Vec<f64> {
    let procedure = format!("*MODAL DYNAMIC\n{step:.6e}, {:.6e}\n", step * steps as f64);
    let printed = run(desk, "dynamic", &format!("{deck}{}", modal_steps(count, &procedure, load)));
    displacements(&printed).into_iter().map(|point| point.1).take(steps).collect()
}

/// The same without damping, by direct integration in quarters of a step. CalculiX 2.20 crashes in
/// a modal transient of beams and shells.
pub fn direct_transient(desk: &Desk, deck: &str, step: f64, steps: usize, load: &str) -> Vec<f64> {
    let times = format!("{:.6e}, {:.6e}", step / 4.0, step * steps as f64);
    let output = "*NODE PRINT, NSET=SEEN, FREQUENCY=4\nU";
    let step = format!("*STEP, INC=100000\n*DYNAMIC, DIRECT, ALPHA=0.\n{times}\n{load}{output}\n*END STEP\n");
    let printed = run(desk, "dynamic", &format!("{deck}{step}"));
    displacements(&printed).into_iter().map(|point| point.1).take(steps).collect()
}
