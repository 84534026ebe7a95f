//! Newmark's average-acceleration rule, with Newton's method condensed onto the hinges.
//!
//! The linear part of a step is solved once, as if the hinges' extra forces were zero. The hinges
//! then see the structure as a flexibility matrix, and only their few equations are iterated.

#![allow(clippy::needless_range_loop, reason = "the kernels index several arrays by one constant range")]

mod hinges;
mod kernels;
mod operator;
mod ringing;
mod weight;

use std::sync::Arc;

use pulp::{Arch, Simd, WithSimd};
use uq_linalg::Mat;
use uq_linalg::dense::product;

pub(crate) use operator::Operator;
pub(crate) use weight::Preload;

use crate::spectrum::Sequel;
use crate::{Energy, Error, GroundMotion, Hysteresis, Response};
use hinges::{Flexibility, Hinges};
use kernels::{add_columns, add_dots, dot};
use operator::Inverse;
use ringing::Ringing;

/// A step is halved this many times at most.
const MAX_HALVINGS: usize = 6;

/// The linear part of a frame, in physical or reduced coordinates.
#[derive(Clone, Debug)]
pub(crate) struct System {
    /// Mass, damping and initial stiffness.
    pub matrices: [Operator; 3],
    pub influence: Vec<f64>,
    /// A column per hinge, and per gauge.
    pub hinges: Arc<Mat<f64>>,
    pub gauges: Arc<Mat<f64>>,
    pub initial_slopes: Vec<f64>,
    pub carried: Vec<f64>,
    pub preload: Option<Arc<Preload>>,
}

/// What an integration does beyond following the motion.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras {
    /// A hinge whose loop is kept.
    pub traced: Option<usize>,
    /// The period of the first mode, to go on until the frame is at rest.
    pub ringing_period: Option<f64>,
}

/// What a step of one length needs.
struct Level {
    step: f64,
    /// Of `A = K + (2 / h) D + (4 / h²) M`.
    inverse: Inverse,
    /// `A⁻¹ Pᵀ`.
    deflections: Mat<f64>,
    flexibility: Flexibility,
}

impl Level {
    fn new(system: &System, step: f64) -> Result<Self, Error> {
        let inverse = Inverse::of(&system.matrices, [4.0 / (step * step), 2.0 / step, 1.0])?;
        let deflections = inverse.times((*system.hinges).as_ref())?;
        let flexibility = Flexibility::new(product(system.hinges.transpose(), deflections.as_ref()));
        Ok(Self { step, inverse, deflections, flexibility })
    }
}

struct Stepper<'a> {
    system: &'a System,
    levels: Vec<Level>,
    hinges: Hinges,
    /// `M r`.
    inertia: Vec<f64>,
    /// The displacement under the weight alone.
    at_rest: Vec<f64>,
    displacement: Vec<f64>,
    velocity: Vec<f64>,
    acceleration: Vec<f64>,
    energy: Energy,
    scratch: [Vec<f64>; 3],
    /// The hinges' deformations without their extra forces.
    free: Vec<f64>,
}

/// The response from rest.
pub(crate) fn integrate(
    system: &System,
    laws: Vec<Box<dyn Hysteresis>>,
    motion: &GroundMotion,
    extras: Extras,
) -> Result<Response, Error> {
    Arch::new().dispatch(Integration { system, laws, motion, extras })
}

struct Integration<'a> {
    system: &'a System,
    laws: Vec<Box<dyn Hysteresis>>,
    motion: &'a GroundMotion,
    extras: Extras,
}

impl WithSimd for Integration<'_> {
    type Output = Result<Response, Error>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { system, laws, motion, extras } = self;
        let step = motion.step();
        let record = motion.acceleration();
        let ground = |k: usize| record.get(k).copied().unwrap_or(0.0);
        let gauges = system.gauges.ncols();
        crate::error::count("the number of times by gauges", record.len() * gauges, 0, 200_000_000)?;
        let mut stepper = Stepper::new(simd, system, laws, motion)?;
        if let Some(preload) = &system.preload {
            stepper.settle(simd, preload)?;
        }
        let energy_at_rest = stepper.energy(simd);
        let mut ringing = extras.ringing_period.map(|period| Ringing::new(period / step, record.len()));
        let [mut displacements, mut accelerations] = [(); 2].map(|()| Mat::zeros(record.len(), gauges));
        let mut collapse_time = None;
        let mut subdivided_steps = 0;
        let mut trace = Vec::new();
        let mut k = 0;
        let sequel = loop {
            let time = k as f64 * step;
            if k > 0 {
                let parts = stepper.advance(simd, [ground(k - 1), ground(k)])?;
                subdivided_steps +=
                    usize::from(parts.ok_or(Error::NotConverged { time, parts: 1 << MAX_HALVINGS })? > 1);
            }
            if k == displacements.nrows() {
                displacements.resize_with(k + k / 2, gauges, |_, _| 0.0);
                accelerations.resize_with(k + k / 2, gauges, |_, _| 0.0);
            }
            for gauge in 0..gauges {
                let weights = system.gauges.col_as_slice(gauge);
                let sag = system.preload.as_ref().map_or(0.0, |preload| preload.gauges[gauge]);
                displacements[(k, gauge)] = sag + dot(simd, weights, &stepper.displacement);
                accelerations[(k, gauge)] = dot(simd, weights, &stepper.acceleration);
            }
            trace.extend(extras.traced.map(|hinge| stepper.hinges.point(hinge)));
            collapse_time = collapse_time.or(stepper.hinges.has_collapsed.then_some(time));
            if stepper.hinges.has_run_away || (ringing.is_none() && k + 1 == record.len()) {
                break Sequel::Unknown;
            }
            if let Some(ringing) = &mut ringing
                && ringing.is_over(k, stepper.kinetic_energy(simd))
            {
                break Sequel::Rest;
            }
            k += 1;
        };
        displacements.truncate(k + 1, gauges);
        accelerations.truncate(k + 1, gauges);
        uq_linalg::dense::check_finite(accelerations.as_ref())?;
        let mut energy = stepper.energy(simd);
        energy.elastic -= energy_at_rest.elastic;
        energy.hinges -= energy_at_rest.hinges;
        Ok(Response {
            step,
            ground: (0..=k).map(ground).collect(),
            displacements,
            accelerations,
            carried: system.carried.clone(),
            ductilities: stepper.hinges.ductilities(),
            collapse_time,
            subdivided_steps,
            energy,
            sequel,
            trace,
        })
    }
}

impl<'a> Stepper<'a> {
    #[inline(always)]
    fn new<S: Simd>(
        simd: S,
        system: &'a System,
        laws: Vec<Box<dyn Hysteresis>>,
        motion: &GroundMotion,
    ) -> Result<Self, Error> {
        let zeros = || vec![0.0; system.influence.len()];
        let mut inertia = zeros();
        system.matrices[0].add_times(simd, &system.influence, &mut inertia);
        Ok(Self {
            system,
            levels: vec![Level::new(system, motion.step())?],
            free: vec![0.0; laws.len()],
            hinges: Hinges::new(laws, &system.initial_slopes),
            inertia,
            at_rest: zeros(),
            displacement: zeros(),
            velocity: zeros(),
            acceleration: system.influence.iter().map(|share| -share * motion.acceleration()[0]).collect(),
            energy: Energy::default(),
            scratch: [zeros(), zeros(), zeros()],
        })
    }

    /// One step of the motion, between two ground accelerations. Returns the parts that it took.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, [start, end]: [f64; 2]) -> Result<Option<usize>, Error> {
        const TICKS: usize = 1 << MAX_HALVINGS;
        let ground = |tick: usize| start + (end - start) * tick as f64 / TICKS as f64;
        let mut tick = 0;
        let mut level = 0;
        let mut parts = 0;
        while tick < TICKS {
            if level == self.levels.len() {
                self.levels.push(Level::new(self.system, self.levels[level - 1].step / 2.0)?);
            }
            let next = tick + (TICKS >> level);
            if self.try_step(simd, level, [ground(tick), ground(next)])? {
                tick = next;
                parts += 1;
            } else if level == MAX_HALVINGS {
                return Ok(None);
            } else {
                level += 1;
            }
        }
        Ok(Some(parts))
    }

    /// Changes nothing unless it converges.
    #[inline(always)]
    fn try_step<S: Simd>(&mut self, simd: S, level: usize, [start, end]: [f64; 2]) -> Result<bool, Error> {
        let Level { step, inverse, deflections, flexibility } = &mut self.levels[level];
        let [mass, damping, _] = &self.system.matrices;
        let [work, load, next] = &mut self.scratch;
        let size = work.len();
        let u = &mut self.displacement[..size];
        let v = &mut self.velocity[..size];
        let a = &mut self.acceleration[..size];
        let rate = 2.0 / *step;
        let influence = &self.system.influence[..size];

        load.fill(0.0);
        for (i, term) in work.iter_mut().enumerate() {
            *term = rate * (rate * u[i] + 2.0 * v[i]) + a[i] - influence[i] * end;
        }
        mass.add_times(simd, work, load);
        for (i, term) in work.iter_mut().enumerate() {
            *term = rate * u[i] + v[i];
        }
        damping.add_times(simd, work, load);
        inverse.solve(simd, load, next)?;
        self.free.fill(0.0);
        if let Some(preload) = &self.system.preload {
            self.free.iter_mut().zip(&preload.hinges).for_each(|(free, preload)| *free = *preload);
        }
        add_dots(simd, &mut self.free, &self.system.hinges, next);
        if !self.hinges.solve(simd, flexibility, &self.free) {
            return Ok(false);
        }
        add_columns(
            simd,
            next,
            deflections,
            self.hinges.extra_forces().map(|(hinge, force)| (hinge, -force)),
        );

        let next = &next[..size];
        for (i, change) in work.iter_mut().enumerate() {
            *change = next[i] - u[i];
            let velocity = rate * *change - v[i];
            (u[i], v[i], a[i]) = (next[i], velocity, rate * (velocity - v[i]) - a[i]);
        }
        load.fill(0.0);
        damping.add_times(simd, work, load);
        self.energy.damping += dot(simd, work, load) / *step;
        self.energy.input -= start.midpoint(end) * dot(simd, work, &self.inertia);
        self.energy.hinges += self.hinges.commit();
        if self.system.preload.is_some() && self.hinges.has_new_peak && self.is_overturned(simd) {
            self.hinges.give_way();
        }
        Ok(true)
    }

    #[inline(always)]
    fn kinetic_energy<S: Simd>(&mut self, simd: S) -> f64 {
        half_square(simd, &self.system.matrices[0], &self.velocity, &mut self.scratch[0])
    }

    #[inline(always)]
    fn energy<S: Simd>(&mut self, simd: S) -> Energy {
        let strain = half_square(simd, &self.system.matrices[2], &self.displacement, &mut self.scratch[0]);
        let in_hinges = self.hinges.linear_energy();
        Energy {
            kinetic: self.kinetic_energy(simd),
            elastic: strain - in_hinges,
            hinges: self.energy.hinges + in_hinges,
            ..self.energy
        }
    }
}

#[inline(always)]
fn half_square<S: Simd>(simd: S, matrix: &Operator, vector: &[f64], image: &mut [f64]) -> f64 {
    image.fill(0.0);
    matrix.add_times(simd, vector, image);
    dot(simd, vector, image) / 2.0
}
