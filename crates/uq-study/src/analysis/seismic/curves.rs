//! The fragility curves, with an interval for the records' population and one for the records themselves.

use serde_json::{Value as Json, json};
use uq_nonlinear::Limit;
use uq_report::{Colour, Plot};
use uq_stats::BandPoint;
use uq_validation::Exceedance;

use super::by_record::ByRecord;
use super::fragility::Fragility;
use super::present::occurrences;
use crate::fault::Error;
use crate::outcome::Results;
use crate::outcome::bands::series;
use crate::table::Table;
use crate::text::counted;

pub const TABLE: &str = "fragility.csv";

const COLUMNS: [&str; 6] =
    ["scale", "probability", "lower", "upper", "lower_these_records", "upper_these_records"];
const CONFIDENCE: f64 = 0.95;
const ENOUGH_RECORDS: usize = 10;

/// The probability of exceeding one limit at one scale.
struct Point {
    probability: f64,
    population: [f64; 2],
    these_records: [f64; 2],
}

impl Point {
    fn new(above: usize, samples: usize, shares: &[f64]) -> Result<Self, uq_validation::Error> {
        let own = Exceedance::of_count(above, samples, CONFIDENCE)?;
        let wide = Exceedance::of_groups(shares, CONFIDENCE)?;
        Ok(Self {
            probability: own.probability,
            // Where the records weigh unequally, the two intervals have different centres.
            population: [wide.lower.min(own.lower), wide.upper.max(own.upper)],
            these_records: [own.lower, own.upper],
        })
    }
}

struct Curve {
    limit: String,
    points: Vec<Point>,
}

pub struct Curves<'a> {
    scales: &'a [f64],
    curves: Vec<Curve>,
    records: usize,
}

impl<'a> Curves<'a> {
    /// `events` has the share of the samples for each limit and scale.
    pub fn new(
        fragility: &'a Fragility,
        events: &[BandPoint],
        samples: usize,
        by_record: &ByRecord<'_>,
    ) -> Result<Self, Error> {
        let scales = &fragility.scales;
        let point = |event: usize| {
            Point::new(occurrences(&events[event], samples), samples, &by_record.shares(event))
        };
        let mut curves = Vec::new();
        for (number, limit) in fragility.limits.iter().enumerate() {
            let points = (0..scales.len()).map(|scale| point(number * scales.len() + scale));
            curves.push(Curve {
                limit: name_of(limit),
                points: points.collect::<Result<_, _>>().map_err(Error::other)?,
            });
        }
        Ok(Self { scales, curves, records: by_record.records() })
    }

    pub fn add(&self, results: &mut Results) {
        let records = counted(self.records, "distinct record");
        if self.records < ENOUGH_RECORDS {
            results.warn(format!(
                "The fragility rests on {records}, too few to stand for other earthquakes, so its intervals \
                 are wide. Use at least {ENOUGH_RECORDS} records; more samples will not help."
            ));
        }
        results.report.heading("Fragility");
        results.report.paragraph(&format!(
            "The curves rest on {records}. The wide 95 % interval is for all earthquakes of their kind, and \
             only more records narrow it. The narrow one holds for these very records alone."
        ));
        let caption = "The estimates, whose intervals follow. A collapse exceeds every limit.";
        results.plot("fragility", &self.overview(), caption);
        for (number, curve) in (1..).zip(&self.curves) {
            let caption = format!("The limit \"{}\", with its two 95 % intervals.", curve.limit);
            results.plot(&format!("fragility-{number}"), &self.plot(curve), &caption);
            let header = ["Scale", "Probability", "For earthquakes of this kind", "For these records"];
            results.report.table(&header, &self.shown(curve));
        }
        results.table(TABLE, self.table());
        results.set("fragility", Vec::from_iter(self.curves.iter().map(|curve| self.summarise(curve))));
        results.set("fragility_records", self.records);
    }

    fn overview(&self) -> Plot {
        let colours = Colour::SERIES.iter().copied().cycle();
        self.curves.iter().zip(colours).fold(axes("Fragility"), |plot, (curve, colour)| {
            let probabilities = series(&curve.points, |point| point.probability);
            let plot = plot.line(&curve.limit, colour, self.scales, &probabilities);
            plot.dots("", colour, self.scales, &probabilities)
        })
    }

    fn plot(&self, Curve { limit, points }: &Curve) -> Plot {
        let probabilities = series(points, |point| point.probability);
        let wide = [0, 1].map(|end| series(points, |point| point.population[end]));
        let narrow = [0, 1].map(|end| series(points, |point| point.these_records[end]));
        axes(&format!("Fragility: {limit}"))
            .band("earthquakes of this kind", Colour::Orange, self.scales, &wide[0], &wide[1])
            .band("these records", Colour::Blue, self.scales, &narrow[0], &narrow[1])
            .line("estimate", Colour::Blue, self.scales, &probabilities)
            .dots("", Colour::Blue, self.scales, &probabilities)
    }

    fn shown(&self, curve: &Curve) -> Vec<Vec<String>> {
        let interval = |[lower, upper]: [f64; 2]| format!("{lower:.3} to {upper:.3}");
        let row = |(scale, point): (&f64, &Point)| {
            vec![
                scale.to_string(),
                format!("{:.3}", point.probability),
                interval(point.population),
                interval(point.these_records),
            ]
        };
        self.scales.iter().zip(&curve.points).map(row).collect()
    }

    fn table(&self) -> Table {
        let mut table = Table::new(&["limit"], &COLUMNS);
        for Curve { limit, points } in &self.curves {
            for (&scale, point) in self.scales.iter().zip(points) {
                table.push(
                    &[limit],
                    &[[scale, point.probability], point.population, point.these_records].concat(),
                );
            }
        }
        table
    }

    fn summarise(&self, Curve { limit, points }: &Curve) -> Json {
        json!({
            "limit": limit,
            "scales": self.scales,
            "probabilities": series(points, |point| point.probability),
            "lower": series(points, |point| point.population[0]),
            "upper": series(points, |point| point.population[1]),
        })
    }
}

fn axes(title: &str) -> Plot {
    Plot::new(title, "Scale of the record", "Probability of exceeding")
}

fn name_of(limit: &Limit) -> String {
    match limit {
        Limit::Drift(most) => format!("drift {most}"),
        Limit::Ductility(most) => format!("ductility {most}"),
        _ => "collapse".into(),
    }
}
