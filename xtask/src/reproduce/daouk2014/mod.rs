//! Daouk et al. 2014: lack-of-knowledge intervals against Monte Carlo on three structures.

mod cone;
mod drawings;
mod structures;

use std::f64::consts::TAU;

use anyhow::Result;
use uq_lok::{Intervals, LokModel, LokOptions, Method, MonteCarlo, Reading, Tracking};
use uq_report::{Colour, Plot, significant};

use super::{Findings, Settings, Size};
use structures::Structure;

pub const CITATION: &str = "S. Daouk, F. Louf, O. Dorival and L. Champaney, On the lack-of-knowledge theory \
                            for low and high values of uncertainties, 2nd International Symposium on \
                            Uncertainty Quantification and Stochastic Modeling, Rouen, 2014.";

/// What the paper's LOK columns hold, although they are headed 99 %.
const AS_PRINTED: f64 = 0.98;

/// One of the paper's tables while its columns are computed.
struct Table<'a> {
    number: usize,
    structure: &'a Structure,
    model: LokModel,
    /// For each row, the ranks that give its lower and its upper end.
    modes: Vec<[usize; 2]>,
    monte_carlo: MonteCarlo<'static>,
    nominal: Vec<f64>,
    columns: Vec<(&'static str, Vec<[f64; 2]>)>,
}

impl<'a> Table<'a> {
    fn new(
        number: usize,
        structure: &'a Structure,
        loks: &[f64],
        modes: Vec<[usize; 2]>,
        monte_carlo: MonteCarlo<'static>,
    ) -> Result<Self> {
        Ok(Self {
            number,
            structure,
            model: structure.with_loks(loks)?,
            modes,
            monte_carlo,
            nominal: Vec::new(),
            columns: Vec::new(),
        })
    }

    fn solve(&self, options: LokOptions) -> Result<Intervals> {
        Ok(self.model.frequencies(
            self.structure.assembly.mass(),
            self.modes[self.modes.len() - 1][1] + 1,
            &options,
            self.monte_carlo,
        )?)
    }

    /// Computes a column and returns it, in Hz.
    fn column(&mut self, name: &'static str, options: LokOptions) -> Result<Vec<[f64; 2]>> {
        let found = self.solve(options)?.intervals;
        self.nominal = self.modes.iter().map(|ranks| found[ranks[0]].nominal / TAU).collect();
        let column: Vec<_> = self
            .modes
            .iter()
            .map(|ranks| [found[ranks[0]].lower / TAU, found[ranks[1]].upper / TAU])
            .collect();
        self.columns.push((name, column.clone()));
        Ok(column)
    }

    /// Computes a column and claims it as `tableN.name`.
    fn claim(&mut self, findings: &mut Findings, name: &'static str, options: LokOptions) -> Result<()> {
        findings.claim(&format!("table{}.{name}", self.number), self.column(name, options)?);
        Ok(())
    }

    fn relative(&self, column: &[[f64; 2]]) -> Vec<[f64; 2]> {
        column.iter().zip(&self.nominal).map(|(ends, nominal)| ends.map(|end| end / nominal)).collect()
    }

    fn finish(self, findings: &mut Findings, caption: &str) {
        let title = format!("Table {}: the {}", self.number, self.structure.name);
        let rows = 0..self.nominal.len();
        let header: Vec<&str> =
            ["mode", "nominal (Hz)"].into_iter().chain(self.columns.iter().map(|column| column.0)).collect();
        let cells = |row: usize| {
            let intervals = self
                .columns
                .iter()
                .map(|(_, column)| column[row].map(|end| significant(end, 5)).join(" to "));
            [(row + 1).to_string(), significant(self.nominal[row], 5)].into_iter().chain(intervals).collect()
        };
        findings.report.table(&header, &rows.clone().map(cells).collect::<Vec<_>>());

        let mut plot = Plot::new(&title, "Frequency over nominal", "")
            .rows(&rows.clone().map(|row| format!("mode {}", row + 1)).collect::<Vec<_>>());
        let mut named = vec![
            ("mode".to_string(), rows.map(|row| (row + 1) as f64).collect()),
            ("nominal_hz".into(), self.nominal.clone()),
        ];
        let height = 0.8 / self.columns.len() as f64;
        for (k, ((name, column), colour)) in
            self.columns.iter().zip(Colour::SERIES.iter().copied()).enumerate()
        {
            let tops = (0..).map(|row| f64::from(row) - 0.4 + height * k as f64);
            let bars: Vec<_> = self
                .relative(column)
                .into_iter()
                .zip(tops)
                .map(|([from, to], top)| [[from, top], [to, top + 0.85 * height]])
                .collect();
            plot = plot.boxes(name, colour, &bars);
            named.extend([(0, "lower"), (1, "upper")].map(|(end, side)| {
                (format!("{name}_{side}_hz"), column.iter().map(|ends| ends[end]).collect())
            }));
        }
        let columns: Vec<(&str, &[f64])> =
            named.iter().map(|(name, values)| (name.as_str(), &values[..])).collect();
        findings.figure(&format!("table{}", self.number), &plot, &columns, caption);
    }
}

fn reference() -> LokOptions {
    LokOptions::new(0.99).with_method(Method::FullSolves).with_reading(Reading::Scaled)
}

fn by_rank(count: usize) -> Vec<[usize; 2]> {
    (0..count).map(|rank| [rank; 2]).collect()
}

pub fn compute(settings: Settings, findings: &mut Findings) -> Result<()> {
    truss(settings, findings)?;
    frame(settings, findings)?;
    if settings.size > Size::Small { cone(settings, findings) } else { Ok(()) }
}

fn truss(settings: Settings, findings: &mut Findings) -> Result<()> {
    let truss = structures::truss()?;
    let samples = MonteCarlo::new(settings.seed, 20_000);
    let mixed = [0.08, 0.08, 0.4, 0.4];
    findings.report.heading("The truss");
    truss.draw(findings, 1, &mixed);
    truss.draw_modes(findings, "truss", &[0, 1, 2, 3])?;
    for (number, loks, caption) in [
        (
            1,
            [0.08; 4],
            "Every bar known to 8 %. The LOK column is computed as printed, with 1 % cut from each tail.",
        ),
        (
            2,
            mixed,
            "Two bars known to 40 %. First order (lok) fails; the extension, at a true 99 %, does not.",
        ),
    ] {
        let mut table = Table::new(number, &truss, &loks, by_rank(4), samples)?;
        table.claim(findings, "monte_carlo", reference())?;
        table.claim(findings, "lok", LokOptions::new(AS_PRINTED).with_method(Method::FirstOrder))?;
        if number == 2 {
            table.claim(findings, "extension", LokOptions::new(0.99).with_method(Method::Extension))?;
        }
        findings.claim("truss.hz", &table.nominal);
        table.finish(findings, caption);
    }
    Ok(())
}

fn frame(settings: Settings, findings: &mut Findings) -> Result<()> {
    let frame = structures::frame()?;
    let loks = [0.5, 0.5, 0.05, 0.5, 0.5, 0.05, 0.05, 0.05, 0.5];
    findings.report.heading("The frame");
    frame.draw(findings, 2, &loks);
    frame.draw_modes(findings, "fig3", &[0, 1, 2])?;
    let mut table = Table::new(3, &frame, &loks, by_rank(3), MonteCarlo::new(settings.seed, 10_000))?;
    table.claim(
        findings,
        "monte_carlo",
        reference().with_method(settings.pick(Method::Extension, Method::FullSolves)),
    )?;
    table.claim(findings, "lok", LokOptions::new(AS_PRINTED).with_method(Method::Extension))?;
    findings.claim("frame.hz", &table.nominal);
    table.finish(findings, "Five members known to 50 %, the others to 5 %.");
    Ok(())
}

fn cone(settings: Settings, findings: &mut Findings) -> Result<()> {
    let cone = structures::cone()?;
    findings.report.heading("The cone, wedge and tube");
    cone.draw(findings, 4, &cone::LOKS);
    cone.draw_modes(findings, "fig5", &cone::MODES.map(|ranks| ranks[0]))?;
    let mut table =
        Table::new(5, &cone, &cone::LOKS, cone::MODES.to_vec(), MonteCarlo::new(settings.seed, 10_000))?;
    let method = if settings.size == Size::Full { Method::FullSolves } else { Method::Extension };
    for (name, options) in [
        ("monte_carlo", reference().with_method(method)),
        ("lok", LokOptions::new(AS_PRINTED).with_method(Method::Extension)),
    ] {
        let column = table.column(name, options.with_tracking(Tracking::Shape))?;
        findings.claim(&format!("table5.{name}"), table.relative(&column));
    }
    table.claim(findings, "default", LokOptions::new(0.99).with_tracking(Tracking::Shape))?;
    findings.claim("cone.dofs", 3 * cone.model.positions().len());
    findings.claim("cone.hz", &table.nominal);
    table.finish(
        findings,
        "Modes are followed by shape: by rank, torsion would at times take the place of second bending.",
    );
    Ok(())
}
