//! Works out how each row moves with the base, and tests that against the stiffness.

use std::borrow::Cow;

use uq_io::DofMap;
use uq_modal::{MatRef, SymmetricMatrix, penalty_rows, static_shape, strained_rows};
use uq_report::significant;

use super::placed::PlacedMatrix;
use super::supports::Refusal;

const HOW_TO_EXPORT: &str = "export the model without its supports, and list them under `fixed`";

/// With this share of the mass next to eliminated supports, what couples to them matters.
const MASS_AT_SUPPORTS: f64 = 0.05;

/// A smaller model may well have a spring to the ground on most of its rows.
const FEW_ROWS: usize = 12;

/// The motion of every row, and any warning about it.
pub struct BaseMotion {
    pub influence: Vec<f64>,
    pub warning: Option<String>,
}

/// A model with its supports still in it.
pub struct Supported<'a> {
    map: &'a DofMap,
    stiffness: Cow<'a, SymmetricMatrix>,
    pub mass: Cow<'a, SymmetricMatrix>,
    is_fixed: Vec<bool>,
    /// Supports that are springs to the ground: penalties and unit diagonals.
    is_grounded: Vec<bool>,
}

impl<'a> Supported<'a> {
    pub fn new(map: &'a DofMap, stiffness: &'a PlacedMatrix, mass: &'a PlacedMatrix) -> Self {
        let stiffness = stiffness.with_supports();
        let mass = mass.with_supports();
        let is_fixed: Vec<bool> = (0..map.size()).map(|row| map.is_fixed(row)).collect();
        let mut is_grounded = vec![false; map.size()];
        for row in penalty_rows(&stiffness).into_iter().chain(uq_modal::unit_diagonal_rows(&stiffness, &mass))
        {
            is_grounded[row] = true;
        }
        Self { map, stiffness, mass, is_fixed, is_grounded }
    }

    /// The motion along or about an axis, from 1 to 6.
    pub fn along(&self, direction: usize) -> Result<BaseMotion, Refusal> {
        let guess = self.without_placeholders(self.map.rigid_motion(direction));
        if guess.iter().all(|&share| share == 0.0) {
            let remedy = "give the labels with `dofs` in `[model]`".into();
            return Err(("no row of the model is labelled so".into(), remedy));
        }
        let strained = self.strained(&guess);
        if strained.is_empty() {
            return Ok(BaseMotion { influence: guess, warning: None });
        }
        if let Some(shape) = self.following_supports(&guess).filter(|shape| self.strained(shape).is_empty()) {
            let is_plain = |share: &f64| share.abs() < 1e-3 || (share.abs() - 1.0).abs() < 1e-3;
            let odd = shape.iter().position(|share| !is_plain(share)).filter(|_| direction <= 3);
            let warning = odd.map(|row| {
                format!(
                    "Under a unit motion of the supports, {} moves by {}. If some nodes have axes of their \
                     own, check that the supports' are the global ones.",
                    self.name(row),
                    significant(shape[row], 3)
                )
            });
            return Ok(BaseMotion { influence: shape, warning });
        }
        match self.judge_guess(&guess, &strained, direction) {
            Ok(warning) => Ok(BaseMotion { influence: guess, warning }),
            Err(cause) => {
                Err((format!("the motion of the base cannot be known: {cause}"), HOW_TO_EXPORT.into()))
            }
        }
    }

    /// A motion that the user gave: of the supports alone, of the other rows alone, or of all.
    pub fn given(&self, motion: Vec<f64>) -> BaseMotion {
        let motion = self.without_placeholders(motion);
        let moves =
            |fixed: bool| motion.iter().zip(&self.is_fixed).any(|(&r, &own)| own == fixed && r != 0.0);
        if !moves(false)
            && let Some(shape) = self.following_supports(&motion)
        {
            return BaseMotion { influence: shape, warning: None };
        }
        let completed = if moves(true) { None } else { self.with_supports_following(&motion) };
        let influence = completed.unwrap_or(motion);
        let mut strained = self.strained(&influence);
        strained.retain(|&row| !self.is_fixed[row]);
        let near = self.map.rows_near_supports().filter(|_| self.map.unfollowed_constraint().is_none());
        let near = near.unwrap_or_else(|| self.rows_that_may_be_near_supports());
        let cause = match strained.iter().find(|&&row| !near[row]) {
            Some(&row) => Some(format!("at {}", self.name(row))),
            None => self.describe_if_most(&strained),
        };
        let warning = cause.map(|cause| {
            format!(
                "The motion given for the base strains the model away from its supports, {cause}, so it is \
                 no rigid motion. Check it, or {HOW_TO_EXPORT}."
            )
        });
        BaseMotion { influence, warning }
    }

    /// Whether a static shape is no rigid motion, and so depends on the stiffness of the parts.
    pub fn bends_between_supports(&self, influence: &[f64]) -> bool {
        let strained = self.strained(influence);
        !strained.is_empty() && strained.iter().all(|&row| self.is_fixed[row])
    }

    /// A warning if supports were eliminated along with much mass that coupled to them.
    pub fn warning_of_lost_mass(&self, influence: &[f64]) -> Option<String> {
        let momenta = self.mass.times(MatRef::from_column_major_slice(influence, influence.len(), 1)).ok()?;
        let mass_of = |row: usize| influence[row] * momenta[(row, 0)];
        let mut is_coupled = vec![false; influence.len()];
        for (row, col, value) in self.mass.entries() {
            is_coupled[row] |= row != col && value != 0.0;
        }
        let strained = self.strained(influence);
        if strained.iter().any(|&row| self.is_fixed[row]) || self.has_penalties() {
            return None;
        }
        let beside: f64 = strained.into_iter().filter(|&row| is_coupled[row]).map(mass_of).sum();
        let share = beside / (0..influence.len()).map(mass_of).sum::<f64>();
        (share > MASS_AT_SUPPORTS).then(|| {
            format!(
                "{} % of the mass lies next to supports that the matrices lack. The mass that couples to \
                 them is missing from the base load, so peaks may be too low, those of higher modes most. \
                 To include it, {HOW_TO_EXPORT}.",
                significant(100.0 * share.min(1.0), 2)
            )
        })
    }

    /// A motion from the labels is right if only supports that the matrix lacks resist it.
    fn judge_guess(
        &self,
        guess: &[f64],
        strained: &[usize],
        direction: usize,
    ) -> Result<Option<String>, String> {
        let unsure = |cause: String| {
            Ok(Some(format!(
                "The motion of the base is taken from the labels, but {cause}. To be sure of it, \
                 {HOW_TO_EXPORT}."
            )))
        };
        if let Some(near) = self.map.rows_near_supports() {
            let Some(&row) = strained.iter().find(|&&row| !near[row]) else { return Ok(None) };
            let cause = format!("it strains the model at {}, away from its supports", self.name(row));
            return match self.map.unfollowed_constraint() {
                Some(keyword) => unsure(format!("{cause}, unless {keyword} joins the two")),
                None => Err(cause),
            };
        }
        if self.map.has_sections() {
            return Err("the deck of these beams or shells does not lie beside the matrices".into());
        } else if let Some(node) = self.map.still_node(&self.stiffness) {
            return Err(format!(
                "node {node} strains the model if it moves with the rest, so it is internal or holds a \
                 rigid body's rotations"
            ));
        }
        let turns_a_structure = || {
            let has_translations = (1..=3).any(|axis| self.map.rigid_motion(axis).iter().any(|&r| r != 0.0));
            direction > 3 && has_translations && strained.iter().any(|&row| guess[row] == 0.0)
        };
        if turns_a_structure() {
            Err("a rotation moves each node by its distance from the axis, which the matrices do not give"
                .into())
        } else if self.map.lacks_deck() {
            unsure("the job's deck does not lie beside the matrices".into())
        } else if self.has_penalties() {
            unsure(format!("it strains the model at {}, which is no support", self.name(strained[0])))
        } else {
            self.describe_if_most(strained)
                .map_or(Ok(None), |place| unsure(format!("it strains the model {place}")))
        }
    }

    fn has_penalties(&self) -> bool {
        self.is_grounded.iter().zip(&self.is_fixed).any(|(&grounded, &fixed)| grounded && !fixed)
    }

    /// A unit diagonal's mass is not the structure's.
    fn without_placeholders(&self, mut motion: Vec<f64>) -> Vec<f64> {
        for row in uq_modal::unit_diagonal_rows(&self.stiffness, &self.mass) {
            motion[row] = 0.0;
        }
        motion
    }

    fn strained(&self, motion: &[f64]) -> Vec<usize> {
        let mut rows = strained_rows(&self.stiffness, motion).unwrap_or_default();
        rows.retain(|&row| !self.is_grounded[row]);
        rows
    }

    fn following_supports(&self, motion: &[f64]) -> Option<Vec<f64>> {
        let moves_supports = motion.iter().zip(&self.is_fixed).any(|(&share, &fixed)| fixed && share != 0.0);
        if moves_supports { static_shape(&self.stiffness, &self.is_fixed, motion).ok() } else { None }
    }

    /// The supports take the motion that strains the model least.
    fn with_supports_following(&self, motion: &[f64]) -> Option<Vec<f64>> {
        let is_free: Vec<bool> = self.is_fixed.iter().map(|fixed| !fixed).collect();
        if self.is_fixed.contains(&true) {
            static_shape(&self.stiffness, &is_free, motion).ok()
        } else {
            None
        }
    }

    /// The rows that any plausible rigid motion strains, and their neighbours.
    fn rows_that_may_be_near_supports(&self) -> Vec<bool> {
        let size = self.map.size();
        let mut motions: Vec<Vec<f64>> = (1..=3).map(|axis| self.map.rigid_motion(axis)).collect();
        motions.retain(|motion| motion.iter().any(|&share| share != 0.0));
        if motions.is_empty() {
            let has_only_supports = self.is_fixed.contains(&true) && !self.is_held_without_supports();
            if has_only_supports {
                return vec![false; size];
            }
            motions.push(vec![1.0; size]);
        }
        let mut is_strained = vec![false; size];
        for row in motions.iter().flat_map(|motion| self.strained(motion)) {
            is_strained[row] = true;
        }
        let mut is_near = is_strained.clone();
        for (row, col, _) in self.stiffness.entries() {
            is_near[row] |= is_strained[col];
        }
        is_near
    }

    /// Whether something other than the fixed rows resists their motion.
    fn is_held_without_supports(&self) -> bool {
        let pencil = uq_linalg::Pencil::new(&self.stiffness, &self.mass);
        let modes = pencil.and_then(|pencil| pencil.modes(&uq_modal::ModeRequest::lowest(1)));
        !modes.is_ok_and(|modes| modes.rigid_count() > 0)
    }

    fn describe_if_most(&self, strained: &[usize]) -> Option<String> {
        let size = self.map.size();
        (size > FEW_ROWS && 2 * strained.len() > size)
            .then(|| format!("on {} of its {size} rows", strained.len()))
    }

    fn name(&self, row: usize) -> String {
        self.map.labels().get(row).map_or(format!("row {}", row + 1), |label| format!("DOF {label}"))
    }
}
