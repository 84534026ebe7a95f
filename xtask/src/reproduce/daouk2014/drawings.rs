//! Figures 1 to 5: the structures and their mode shapes.

use std::f64::consts::TAU;

use anyhow::Result;
use uq_fem::{Direction, Node};
use uq_linalg::{ModeRequest, Pencil};
use uq_report::{Colour, Plot};

use super::Findings;
use super::structures::Structure;

type Segment = [[f64; 2]; 2];

impl Structure {
    fn segments(&self, position: impl Fn(Node) -> [f64; 3], keep: impl Fn(usize) -> bool) -> Vec<Segment> {
        let solid = self.model.positions().iter().any(|position| position[2] != 0.0);
        let project = |[x, y, z]: [f64; 3]| if solid { [z + 0.25 * y, x + 0.1 * y] } else { [x, y] };
        self.lines
            .iter()
            .filter(|line| keep(line.1))
            .map(|(ends, _)| ends.map(|node| project(position(node))))
            .collect()
    }

    fn at_rest(&self, keep: impl Fn(usize) -> bool) -> Vec<Segment> {
        self.segments(|node| self.model.positions()[node.index()], keep)
    }

    pub fn draw(&self, findings: &mut Findings, figure: usize, loks: &[f64]) {
        let plot = Plot::new(&format!("Figure {figure}: the {}", self.name), "", "")
            .drawing()
            .segments("small LOK", Colour::Ink, &self.at_rest(|part| loks[part] <= 0.1))
            .segments("large LOK", Colour::Blue, &self.at_rest(|part| loks[part] > 0.1));
        add(
            findings,
            &format!("fig{figure}"),
            &plot,
            &self.at_rest(|_| true),
            "As fitted to the printed frequencies.",
        );
    }

    /// Draws the modes of the given ranks; `figure` names their files.
    pub fn draw_modes(&self, findings: &mut Findings, figure: &str, ranks: &[usize]) -> Result<()> {
        let modes = Pencil::new(self.assembly.stiffness(), self.assembly.mass())?
            .modes(&ModeRequest::lowest(ranks.iter().max().map_or(0, |last| last + 1)))?;
        let size = self.model.positions().as_flattened().iter().copied().fold(0.0, f64::max);
        for (number, &rank) in (1..).zip(ranks) {
            let motion = |node: Node| {
                Direction::TRANSLATIONS.map(|direction| {
                    self.assembly.row(node.dof(direction)).map_or(0.0, |row| modes.shapes()[(row, rank)])
                })
            };
            let largest = self
                .lines
                .iter()
                .flat_map(|line| motion(line.0[1]))
                .fold(0.0, |largest, value| value.abs().max(largest));
            let moved = self.segments(
                |node| {
                    std::array::from_fn(|i| {
                        self.model.positions()[node.index()][i] + 0.07 * size * motion(node)[i] / largest
                    })
                },
                |_| true,
            );
            let plot = Plot::new(
                &format!("The {}: mode {number}, {:.2} Hz", self.name, modes.omega()[rank] / TAU),
                "",
                "",
            )
            .drawing()
            .segments("at rest", Colour::Grey, &self.at_rest(|_| true))
            .segments("mode shape", Colour::Blue, &moved);
            add(findings, &format!("{figure}-mode{number}"), &plot, &moved, "");
        }
        Ok(())
    }
}

fn add(findings: &mut Findings, name: &str, plot: &Plot, segments: &[Segment], caption: &str) {
    let [x1, y1, x2, y2] =
        [0, 1, 2, 3].map(|k| segments.iter().map(|ends| ends.as_flattened()[k]).collect::<Vec<_>>());
    findings.figure(name, plot, &[("x1", &x1), ("y1", &y1), ("x2", &x2), ("y2", &y2)], caption);
}
