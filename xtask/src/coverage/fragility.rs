//! A point of a fragility curve from a few records, against the population that they are drawn from.

use anyhow::Result;
use uq_nonlinear::{
    Basis, Bilinear, Damping, Dispersion, Frame, Gauge, GroundMotion, Hinge, Limit, Measures, MixedModel,
    Sharing, Spectrum, Study, SymmetricMatrix,
};
use uq_stats::rand::{Rng, RngExt};
use uq_stats::{Law, SampleId, Sampler, Stream, standard_normal};
use uq_validation::Exceedance;

use super::{Effort, Row, Trial};

const UNIT: &str = "in probability";
const SAMPLES: usize = 300;

/// The numbers of records, and the median width above which their interval would say too little. It is
/// that of a binomial interval at one half, rounded up: what records that all or never exceed must leave.
const DESIGNS: [(usize, f64); 3] = [(3, 0.93), (10, 0.63), (30, 0.38)];

/// For each record of a population, the probability that a structure exceeds the limit under it.
type Population = Vec<f64>;

pub fn measure(effort: Effort) -> Result<Vec<Row>> {
    let populations = [
        ("a yielding oscillator under noise", shaken(effort)?),
        ("records scatter more than structures, P = 0.5", lognormal(0.5, 0.4, 0.1)),
        ("records scatter more than structures, P = 0.05", lognormal(0.05, 0.4, 0.1)),
        ("structures scatter more than records, P = 0.2", lognormal(0.2, 0.1, 0.4)),
        ("one record in 12 is harmful", [&[0.02; 11][..], &[0.95]].concat()),
    ];
    let mut rows = Vec::new();
    for (number, (name, population)) in populations.iter().enumerate() {
        let truth = population.iter().sum::<f64>() / population.len() as f64;
        for (records, widest) in DESIGNS {
            let points = effort.repeat(effort.pick(200, 2000), |seed| point(population, records, seed))?;
            let trials = |of: usize| {
                points.iter().map(move |point| Trial::of(point[of].lower, point[of].upper, truth))
            };
            let name = format!("{records} records; {name}");
            rows.push(Row::new("Fragility", &name, trials(0), UNIT).no_wider_than(widest));
            if number == 0 {
                let interval = "Fragility for these records, taken for all earthquakes";
                rows.push(Row::new(interval, name, trials(1), UNIT).unjudged());
            }
        }
    }
    let (name, population) = &populations[0];
    let trials = effort.repeat(effort.pick(200, 2000), |seed| {
        let (chances, counts) = study(population, 10, seed);
        let own = Exceedance::of_count(counts.iter().sum(), SAMPLES, 0.95)?;
        Ok(Trial::of(own.lower, own.upper, chances.iter().sum::<f64>() / 10.0))
    })?;
    rows.push(
        Row::new("Fragility for these records", format!("10 records; {name}"), trials, UNIT)
            .no_wider_than(0.12),
    );
    Ok(rows)
}

/// Draws records, and gives the probability under each and the number of its samples that exceed.
fn study(population: &[f64], records: usize, seed: u64) -> (Vec<f64>, Vec<usize>) {
    let mut rng = SampleId::new(seed, 0).rng(Stream::Parameters);
    let chances = Vec::from_iter((0..records).map(|_| population[rng.random_range(0..population.len())]));
    let count = |&chance: &f64| (0..SAMPLES / records).filter(|_| rng.random_bool(chance)).count();
    let counts = chances.iter().map(count).collect();
    (chances, counts)
}

/// The interval for the population, and that for the records themselves.
fn point(population: &[f64], records: usize, seed: u64) -> Result<[Exceedance; 2]> {
    let (_, counts) = study(population, records, seed);
    let shares = Vec::from_iter(counts.iter().map(|&count| (count * records) as f64 / SAMPLES as f64));
    Ok([Exceedance::of_groups(&shares, 0.95)?, Exceedance::of_count(counts.iter().sum(), SAMPLES, 0.95)?])
}

/// A demand and a capacity whose logarithms have these deviations, at evenly spaced quantiles of the demand.
fn lognormal(probability: f64, of_demand: f64, of_capacity: f64) -> Population {
    let margin = standard_normal::quantile(probability) * of_demand.hypot(of_capacity);
    let demands = (0..2000).map(|k| standard_normal::quantile((f64::from(k) + 0.5) / 2000.0));
    demands.map(|demand| standard_normal::cdf((margin + of_demand * demand) / of_capacity)).collect()
}

/// The share of oscillators of random strength that pass a ductility of 2.5, under each of many records.
fn shaken(effort: Effort) -> Result<Population> {
    let law = Bilinear::new(150.0, 2.5, 0.0)?;
    let hinge = Hinge::new(Gauge::row(0), law).with_random_law(law.random(0.25)?);
    let [none, mass] = [0.0, 1.0].map(|entry| SymmetricMatrix::from_diagonal(&[entry]));
    let damping = Damping::Rayleigh { mass: 1.2, stiffness: 0.0 };
    let frame =
        Frame::new(&none?, mass?, damping, vec![hinge], vec![1.0])?.with_gauges(vec![Gauge::row(0)])?;
    let model = MixedModel::new(frame.reduce(Basis::Complete)?, Dispersion::default(), Sharing::Shared)?;
    let measures = Measures::new(Spectrum::new(vec![0.0], 0.05)?, 0..1);
    let structures = effort.pick(20, 50);
    effort.repeat(effort.pick(100, 1000), |seed| {
        let motion = noise(&mut SampleId::new(seed + 1, 0).rng(Stream::Parameters))?;
        let study = Study::new(model.clone(), vec![motion], measures.clone())?
            .with_fragility(vec![1.0], vec![Limit::Ductility(2.5)])?;
        let mut row = vec![0.0; study.width()];
        let mut exceeded = 0.0;
        for index in 0..structures {
            study.sample(SampleId::new(seed + 2, index), &mut (), &mut row)?;
            exceeded += row[study.layout().fragility.start];
        }
        Ok(exceeded / structures as f64)
    })
}

/// Eight seconds of white noise that swells and fades.
fn noise(rng: &mut impl Rng) -> Result<GroundMotion> {
    let law = Law::normal(0.0, 2.5)?;
    let envelope = |k: u32| (std::f64::consts::PI * f64::from(k) / 400.0).sin();
    Ok(GroundMotion::new(0.02, (0..=400).map(|k| envelope(k) * rng.sample(law)).collect())?)
}
