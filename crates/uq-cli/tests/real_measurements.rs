//! `update` on measurements of real structures, which the project does not ship, scored on what the fit
//! did not see. These tests are opt-in, and need `UQDYN_DATA`.

mod common;

use common::*;

/// Levels that were left out, against a band.
#[derive(Debug, Default)]
struct Tally {
    points: f64,
    inside: f64,
    width_db: f64,
    miss_db: f64,
    peaks: f64,
    peaks_inside: f64,
}

struct Set {
    folder: &'static str,
    /// The first line, the step between the lines, and their number.
    lines: [usize; 3],
    scale: f64,
}

impl Set {
    fn path(&self, file: &str) -> String {
        data(&format!("measured/{}/{file}", self.folder))
    }

    /// Runs the set's own model and band, with these files and responses.
    fn update(&self, files: &[String], responses: Option<(&str, &str)>) -> Desk {
        let mut study = std::fs::read_to_string(self.path("identify.toml")).unwrap();
        study.truncate(study.find("[identify]").unwrap());
        let desk = Desk::new();
        desk.shell(&format!("cp '{}'/*.mtx .", self.path("")));
        let mut curves = String::new();
        if let Some((all, measured)) = responses {
            study = study.replace("[1, 9, 17, 25, 33, 41]", all);
            curves = format!(", curves = {measured}");
        }
        let listed = files
            .iter()
            .map(|file| format!("{{ file = '{}', scale = {:?}{curves} }}", self.path(file), self.scale));
        let study = study.replace("\"identify\"", "\"update\"");
        desk.write(
            "s.toml",
            &format!("{study}[update]\nmeasurements = [{}]\n", Vec::from_iter(listed).join(", ")),
        );
        desk.succeed(&["run", "s.toml", "--out", "out"]);
        desk
    }

    /// A file has a column of levels in dB, or a pair of real and imaginary parts for each response.
    fn moduli(&self, file: &str, response: usize) -> Vec<f64> {
        let text = std::fs::read_to_string(self.path(file)).unwrap();
        let is_in_db = text.contains("_db,");
        let [first, step, count] = self.lines;
        let modulus = |line: &str| {
            let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
            match is_in_db {
                true => 10f64.powf(cells[1] / 20.0),
                false => self.scale * cells[1 + 2 * response].hypot(cells[2 + 2 * response]),
            }
        };
        text.lines().skip(1 + first).step_by(step).take(count).map(modulus).collect()
    }
}

impl Tally {
    fn add(&mut self, desk: &Desk, response: usize, moduli: &[f64]) {
        let decibels = |modulus: f64| 20.0 * modulus.log10();
        let [lower, upper] = ["lower", "upper"].map(|edge| desk.column("out/band.csv", edge));
        for (at, &modulus) in (response * moduli.len()..).zip(moduli) {
            let miss = decibels(f64::max(lower[at] / modulus, modulus / upper[at])).max(0.0);
            self.points += 1.0;
            self.inside += f64::from(miss == 0.0);
            self.width_db += decibels(upper[at] / lower[at]);
            self.miss_db += miss;
        }
        let [lower, upper] = ["lower", "upper"].map(|edge| desk.column("out/peaks.csv", edge)[response]);
        self.peaks += 1.0;
        self.peaks_inside += f64::from((lower..=upper).contains(&moduli.iter().copied().fold(0.0, f64::max)));
    }

    #[track_caller]
    fn hold_to(&self, least_inside: f64, most_score: f64) {
        let inside = self.inside / self.points;
        let score = (self.width_db + 40.0 * self.miss_db) / self.points;
        let width = self.width_db / self.points;
        println!(
            "inside {inside:.3}, width {width:.1} dB, score {score:.1} dB, peaks {} of {}",
            self.peaks_inside, self.peaks
        );
        assert!(inside >= least_inside && score <= most_score && self.peaks_inside >= 0.9 * self.peaks);
    }
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn ten_steel_beams_predict_thirty_five_others() {
    let set = Set { folder: "steel-cantilever", lines: [11, 1, 1589], scale: 1.0 };
    let file = |number| format!("measured/P-{number}.csv");
    let desk = set.update(&Vec::from_iter((1..=10).map(file)), None);
    let mut tally = Tally::default();
    (36..=70).for_each(|number| tally.add(&desk, 0, &set.moduli(&file(number), 0)));
    tally.hold_to(0.9, 15.0);
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn four_pairs_of_spruce_plates_predict_the_fifth() {
    let set = Set { folder: "spruce-plates", lines: [20, 2, 681], scale: 9.81 };
    let pair = |number| ["L", "R"].map(|side| format!("measured/plate-{number}{side}.csv"));
    let mut tally = Tally::default();
    for left_out in 1..=5 {
        let desk =
            set.update(&Vec::from_iter((1..=5).filter(|&number| number != left_out).flat_map(pair)), None);
        pair(left_out).iter().for_each(|file| tally.add(&desk, 0, &set.moduli(file, 0)));
    }
    tally.hold_to(0.9, 33.0);
}

#[test]
#[ignore = "needs UQDYN_DATA"]
fn every_other_point_of_an_aluminium_beam_predicts_the_rest() {
    let set = Set { folder: "aluminium-cantilever", lines: [47, 4, 1589], scale: 2.205 };
    let rows = Vec::from_iter((1..=41).step_by(4));
    let file = "measured/beam.csv";
    let mut tally = Tally::default();
    for parity in 0..2 {
        let is_seen = |point: usize| point % 2 == parity;
        let curves =
            (0..11).map(|point| if is_seen(point) { rows[point].to_string() } else { String::new() });
        let desk = set
            .update(&[file.into()], Some((&format!("{rows:?}"), &format!("{:?}", Vec::from_iter(curves)))));
        (0..11)
            .filter(|&point| !is_seen(point))
            .for_each(|point| tally.add(&desk, point, &set.moduli(file, point)));
    }
    tally.hold_to(0.85, 22.0);
}
