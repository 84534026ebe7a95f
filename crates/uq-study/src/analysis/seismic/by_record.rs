//! The events of the fragility curves, counted for each record apart.

use std::collections::BTreeMap;
use std::ops::Range;

use uq_nonlinear::Study;
use uq_stats::{Accumulator, Tally};

use crate::fault::Error;
use crate::run::Runner;

/// What a record gets in a pass of its own. More would hardly narrow an interval over the records.
const SAMPLES_APART: usize = 100;

pub struct ByRecord<'a> {
    /// For each record, the first that has its shape.
    originals: &'a [usize],
    events: Range<usize>,
    /// For each original that has been sampled, the number of its samples and of each event.
    counts: BTreeMap<usize, (usize, Vec<f64>)>,
}

impl<'a> ByRecord<'a> {
    /// From the rows of the run, or, if they were too many to keep, from its first samples once more.
    pub fn count(
        originals: &'a [usize],
        sampler: &Study,
        tally: &Tally,
        runner: &Runner<'_>,
    ) -> Result<Self, Error> {
        let mut counted = Self { originals, events: sampler.layout().fragility, counts: BTreeMap::new() };
        if let Some(rows) = tally.rows() {
            rows.for_each(|(index, row)| counted.add_row(index, row));
            return Ok(counted);
        }
        let samples = tally.samples().min(SAMPLES_APART * originals.len());
        // The run itself has reported the samples that fail.
        runner.watched(samples, |driver| driver.with_samples(samples).run(sampler, counted).result)
    }

    /// The number of records that differ and have samples.
    pub fn records(&self) -> usize {
        self.counts.len()
    }

    /// The share of each record's samples that have an event.
    pub fn shares(&self, event: usize) -> Vec<f64> {
        self.counts.values().map(|(samples, events)| events[event] / *samples as f64).collect()
    }

    fn add_row(&mut self, index: usize, row: &[f64]) {
        self.add(self.originals[index % self.originals.len()], 1, &row[self.events.clone()]);
    }

    fn add(&mut self, record: usize, samples: usize, events: &[f64]) {
        let sums = self.counts.entry(record).or_insert_with(|| (0, vec![0.0; events.len()]));
        sums.0 += samples;
        sums.1.iter_mut().zip(events).for_each(|(sum, count)| *sum += count);
    }
}

impl Accumulator for ByRecord<'_> {
    fn empty(&self) -> Self {
        Self { originals: self.originals, events: self.events.clone(), counts: BTreeMap::new() }
    }

    fn push(&mut self, index: usize, row: Vec<f64>) {
        self.add_row(index, &row);
    }

    fn merge(&mut self, later: Self) {
        for (record, (samples, events)) in later.counts {
            self.add(record, samples, &events);
        }
    }
}
