//! The structure of a seismic study: a drawn frame, or exported matrices with springs.

use uq_fem::Direction;
use uq_io::UnitSystem;
use uq_linalg::Pencil;
use uq_nonlinear::{Damping, Frame, Gauge, Hinge, SymmetricMatrix};

use super::frame::Drawn;
use super::laws::Laws;
use crate::fault::{Failure, Place};
use crate::model::check::Findings;
use crate::model::labels::signed_direction;
use crate::model::{Form, Matrices, Selection, damping, matrices, units};
use crate::study::{Section, Value};

const SPRING_KEYS: [&str; 2] = ["springs", "springs_in_stiffness"];

enum Shape {
    Drawn(Box<Drawn>, Direction),
    Exported(Box<Matrices>),
}

pub struct Structure {
    pub frame: Frame,
    pub hinge_names: Vec<String>,
    pub scattered_laws: Vec<String>,
    pub selection: Selection,
    pub damping: String,
    pub place: Place,
    /// The largest side of a drawn frame.
    pub extent: f64,
    /// The names of the frame's gauges: the floors, then the drifts.
    pub floors: Vec<String>,
    pub drifts: Vec<String>,
    pub units: Option<UnitSystem>,
    /// Its matrices, and their motion with the ground.
    exported: Option<(Box<Matrices>, Vec<f64>)>,
}

impl Structure {
    pub fn read(root: &Section<'_>, seismic: &Section<'_>) -> Option<Self> {
        let laws = Laws::read(root);
        let keys =
            [&["modes", "max_hz", "units"][..], &matrices::KEYS, &damping::KEYS, &SPRING_KEYS].concat();
        let model = root.require("model", "[model]")?.table(&keys)?;
        let units = units::read(root, &model);
        let (shape, damping) = match root.get("frame") {
            Some(frame) => {
                model.forbid(&[&matrices::KEYS[..], &SPRING_KEYS, &["damping"]].concat(), "with `[frame]`");
                let direction = seismic.or("base", Direction::X, |base| {
                    let value = base.table(&["direction"])?.require("direction", "direction = \"x\"")?;
                    match signed_direction(&value)? {
                        (_, ..0.0) => value.fail("the direction has a sign", "give the records `scale = -1`"),
                        (1, _) => Some(Direction::X),
                        (2, _) => Some(Direction::Y),
                        (3, _) => Some(Direction::Z),
                        _ => value.fail("the ground does not turn", "write x, y or z"),
                    }
                });
                let damping = read_damping(&model, None);
                (Shape::Drawn(Box::new(Drawn::read(&frame, &laws)?), direction?), damping)
            }
            None => {
                let form = Form::Matrices(Box::new(Matrices::read(&model, units)?));
                let damping = read_damping(&model, Some(&form));
                let Form::Matrices(matrices) = form else { return None };
                (Shape::Exported(matrices), damping)
            }
        };
        let floors = seismic
            .require("responses", "responses = [1, 2]")
            .and_then(|list| list.each(|dof| shape.floor(&dof)));
        let drifts = seismic.or("drifts", Vec::new(), |list| list.each(|drift| shape.drift(&drift)));
        let (stiffness, hinges, influence) = match &shape {
            Shape::Drawn(drawn, direction) => (
                drawn.assembly.stiffness().clone(),
                drawn.hinges.clone(),
                drawn.assembly.influence(*direction),
            ),
            Shape::Exported(matrices) => {
                let base = seismic.require("base", "base = { dofs = { first = 1, every = 3 } }");
                let influence =
                    base.and_then(|base| matrices.influence(&base.table(&Matrices::INFLUENCE_KEYS)?));
                let hinges = model
                    .require("springs", "springs = [{ dofs = [3, 6], law = \"NAME\" }]")?
                    .each(|spring| shape.spring(&spring, &laws))?;
                (without_springs(&model, matrices, &hinges)?, hinges, influence?)
            }
        };
        if shape.mass().diagonal().iter().zip(&influence).all(|(mass, share)| mass * share == 0.0) {
            return root.reader.accept(Err(seismic
                .place_of("base")
                .fault("no mass moves with the ground", "check the masses and the direction of `base`")));
        }
        let (hinge_names, hinges): (Vec<String>, Vec<Hinge>) = hinges.into_iter().unzip();
        let ((floors, floor_gauges), (drifts, drift_gauges)): ((Vec<_>, Vec<_>), (Vec<_>, Vec<_>)) =
            (floors?.into_iter().unzip(), drifts?.into_iter().unzip());
        let (damping, whole) = (damping?, root.get("frame").or(root.get("model"))?);
        let description = damping::describe(&damping);
        let mut frame = Frame::new(&stiffness, shape.mass().clone(), damping, hinges, influence.clone());
        if let Shape::Exported(matrices) = &shape
            && let Some(coupling) = &matrices.mass.support_entries
        {
            frame = frame.and_then(|frame| frame.with_support_mass(coupling));
        }
        let frame = whole.accept(
            frame.and_then(|frame| frame.with_gauges([floor_gauges, drift_gauges].concat())),
            "correct the structure",
        )?;
        let selection = Selection::read(&model, true)?;
        Some(Self {
            frame,
            hinge_names,
            scattered_laws: laws.scattered,
            selection,
            damping: description,
            place: whole.place(),
            extent: if let Shape::Drawn(drawn, _) = &shape { drawn.extent() } else { 0.0 },
            floors,
            drifts,
            units,
            exported: if let Shape::Exported(matrices) = shape { Some((matrices, influence)) } else { None },
        })
    }

    /// The masses of an exported model, and its modes with the springs at their initial slopes.
    pub fn check(&self) -> Result<Findings, Failure> {
        let Some((matrices, influence)) = &self.exported else { return Ok(Findings::default()) };
        let pencil = Pencil::new(self.frame.stiffness(), &matrices.mass.values);
        let modes = pencil.and_then(|pencil| pencil.modes(&self.selection.request()));
        let modes = modes.map_err(|error| matrices.sources.explain(error))?;
        Ok(Findings {
            warnings: Vec::new(),
            model: Some(matrices.check(&modes, std::slice::from_ref(influence))),
        })
    }
}

fn read_damping(model: &Section<'_>, form: Option<&Form>) -> Option<Damping<SymmetricMatrix>> {
    let example = "rayleigh = { ratio = 0.05, hz = [2.0, 20.0] }";
    if let Some(modal) = model.get("damping_ratio").or(model.get("loss_factor")) {
        return modal.fail("an inelastic structure has no fixed modes to damp", format!("write `{example}`"));
    }
    model.one_of(&["rayleigh", "damping"], example)?;
    damping::read(model, form).map(|(damping, _)| damping)
}

/// The stiffness of everything but the springs.
fn without_springs(
    model: &Section<'_>,
    matrices: &Matrices,
    hinges: &[(String, Hinge)],
) -> Option<SymmetricMatrix> {
    let (flag, whole) =
        (model.require("springs_in_stiffness", "springs_in_stiffness = true")?, &matrices.stiffness.values);
    if !flag.flag()? {
        return Some(whole.clone());
    }
    let hinges: Vec<Hinge> = hinges.iter().map(|named| named.1.clone()).collect();
    let springs = flag.accept(Hinge::initial_stiffness(&hinges, whole.size()), "correct the springs")?;
    let less = |share: f64| {
        flag.accept(SymmetricMatrix::combination(&[(1.0, whole), (-share, &springs)]), "correct the springs")
    };
    // A file's few digits may leave a spring a little softer than its law.
    if less(0.9999)?.check_semi_definite().is_err() {
        let remedy = "give the springs in the export the initial slopes of their laws, or set this to false";
        return flag.fail("the stiffness matrix does not hold these springs", remedy);
    }
    less(1.0)
}

impl Shape {
    fn mass(&self) -> &SymmetricMatrix {
        match self {
            Self::Drawn(drawn, _) => drawn.assembly.mass(),
            Self::Exported(matrices) => &matrices.mass.values,
        }
    }

    fn terms(&self, dof: &Value<'_>) -> Option<Vec<(usize, f64)>> {
        match self {
            Self::Drawn(drawn, direction) => Some(drawn.assembly.terms(drawn.dof(dof, *direction)?).to_vec()),
            Self::Exported(matrices) => matrices.rows.row(dof).map(|dof| {
                Vec::from_iter((!matrices.rows.map().is_fixed(dof.row)).then_some((dof.row, dof.sign)))
            }),
        }
    }

    fn floor(&self, dof: &Value<'_>) -> Option<(String, Gauge)> {
        let terms = self.terms(dof)?;
        if terms.iter().all(|&(row, _)| self.mass().get(row, row) == 0.0) {
            let cause = format!("{} is held or has no mass, so it has no floor spectrum", dof.label()?);
            return dof
                .fail(cause, "choose a free DOF with mass; `uqdyn spectrum` gives the ground's spectrum");
        }
        Some((dof.label()?, Gauge::new(terms)))
    }

    /// `{ upper, lower, height }`; without `lower` the drift is from the ground.
    fn drift(&self, value: &Value<'_>) -> Option<(String, Gauge)> {
        let table = value.table(&["name", "upper", "lower", "height"])?;
        let (upper, lower) = (table.require("upper", "upper = 2")?, table.get("lower"));
        let (above, mut height) = (self.terms(&upper)?, None);
        let below = match self {
            _ if above.is_empty() => return upper.fail("this DOF cannot move", "choose one that is free"),
            Self::Drawn(drawn, direction) => {
                let top = drawn.dof(&upper, *direction)?;
                let foot =
                    lower.as_ref().map_or(Some(None), |lower| drawn.dof(lower, top.direction).map(Some))?;
                if foot.is_some_and(|foot| foot.direction != top.direction) {
                    return value.fail(
                        "the two DOFs lie in different directions",
                        "name the direction of `upper` alone",
                    );
                }
                height = Some((drawn.level(Some(top.node)) - drawn.level(foot.map(|foot| foot.node))).abs())
                    .filter(|&height| height > 0.0);
                foot.map_or(Vec::new(), |foot| drawn.assembly.terms(foot).to_vec())
            }
            Self::Exported(_) => lower.as_ref().map_or(Some(Vec::new()), |lower| self.terms(lower))?,
        };
        let height = height
            .filter(|_| table.get("height").is_none())
            .or_else(|| table.require("height", "height = 3.0")?.positive())?;
        let usual = format!(
            "{} over {}",
            upper.label()?,
            lower.map_or(Some("the ground".into()), |lower| lower.label())?
        );
        Some((
            table.or("name", usual, Value::label)?,
            Gauge::new(above).less(&Gauge::new(below)).scaled(height.recip()),
        ))
    }

    /// `{ dofs, law }`: between two DOFs, or from one to the ground.
    fn spring(&self, value: &Value<'_>, laws: &Laws) -> Option<(String, Hinge)> {
        let table = value.table(&["dofs", "law"])?;
        let (dofs, law) = (table.require("dofs", "dofs = [3, 6]")?, table.require("law", "law = \"NAME\"")?);
        let (name, gauge) = match &dofs.each(|dof| Some((dof.label()?, Gauge::new(self.terms(&dof)?))))?[..] {
            [only] => only.clone(),
            [first, second] if first.1 != second.1 => {
                (format!("{} to {}", first.0, second.0), first.1.clone().less(&second.1))
            }
            _ => {
                return dofs
                    .fail("a spring joins two different DOFs, or one to the ground", "list one or two");
            }
        };
        Some((name, laws.hinge(&law, gauge)?))
    }
}
