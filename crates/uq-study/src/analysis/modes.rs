//! The natural modes of a stiffness and a mass, without a study.

use std::path::Path;
use std::rc::Rc;

use uq_linalg::{ModeRequest, Modes, Pencil};

use crate::document::{Item, Origin, Reference, read_file, split_reference};
use crate::fault::{Error, Fault, Place};
use crate::keys::{LoadedMatrix, Reader, Value};
use crate::model::base::Supported;
use crate::model::companions::Companions;
use crate::model::labels::Rows;
use crate::model::layout::{Labelled, Layout};
use crate::model::placed::{EigenSources, PlacedMatrix};
use crate::model::supports::{self, NodeRows, Refusal};
use crate::model::{ModelCheck, advice, soundness};
use crate::run::Host;

/// Two files of matrices, their supports, and which of their modes to find. The files are read as a
/// study reads them, with the labels and the deck that lie beside them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModesQuery {
    /// The stiffness, as `FILE` or `FILE:NAME`.
    pub stiffness: String,
    /// The mass, likewise.
    pub mass: String,
    /// Which modes to find.
    pub request: ModeRequest,
    /// DOFs to hold, by label or by row number from 1.
    pub fixed: Vec<String>,
    /// Nodes to clamp, by number or by the name of a set in the deck.
    pub fixed_nodes: Vec<String>,
    /// The stiffness and the mass as a document would hold them, in place of the two names.
    items: Option<[Item; 2]>,
}

/// The answer to a [`ModesQuery`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NaturalModes {
    /// The frequencies and shapes.
    pub modes: Modes,
    /// The label of each row of the shapes; empty if the matrices have none.
    pub labels: Vec<String>,
    /// The total and effective masses.
    pub check: ModelCheck,
}

impl ModesQuery {
    /// A query without supports.
    pub fn new(stiffness: &str, mass: &str, request: ModeRequest) -> Self {
        Self {
            stiffness: stiffness.into(),
            mass: mass.into(),
            request,
            fixed: Vec::new(),
            fixed_nodes: Vec::new(),
            items: None,
        }
    }

    /// The same where either matrix may be in memory, as in a [`Document`](crate::Document).
    pub fn of(stiffness: impl Into<Item>, mass: impl Into<Item>, request: ModeRequest) -> Self {
        Self { items: Some([stiffness.into(), mass.into()]), ..Self::new("", "", request) }
    }

    /// Reads the matrices and solves. Warnings go to the host.
    ///
    /// # Errors
    ///
    /// If a file or a support is faulty, or the matrices have no such modes.
    pub fn solve(&self, host: &dyn Host) -> Result<NaturalModes, Error> {
        let reader = Reader::default();
        let model = self.read(&reader);
        reader.take_warnings().iter().for_each(|warning| host.warn(warning));
        let (rows, [stiffness, mass]) = model?;

        let sources = EigenSources {
            stiffness: stiffness.source.clone(),
            mass: mass.source.clone(),
            count: Place::Caller,
            rigid_count: Place::Caller,
        };
        let modes =
            Pencil::new(&stiffness.values, &mass.values).and_then(|pencil| pencil.modes(&self.request));
        let modes = modes.map_err(|error| sources.explain(error))?;
        advice::on_modes(&modes).iter().for_each(|warning| host.warn(warning));
        let check = ModelCheck::new(&Supported::new(rows.map(), &stiffness, &mass), &modes, &[], None);
        Ok(NaturalModes { modes, labels: rows.map().labels().to_vec(), check })
    }

    /// The rows, and the stiffness and the mass with their supports held.
    fn read(&self, reader: &Reader) -> Result<(Rows, [PlacedMatrix; 2]), Fault> {
        let companions = Companions::new(reader);
        let label = |(matrix, warnings): (LoadedMatrix, Vec<String>)| {
            reader.warn_of_all(warnings);
            Labelled::new(matrix, &companions)
        };
        let (stiffness, mass) = match &self.items {
            Some([stiffness, mass]) => rayon::join(|| take("stiffness", stiffness), || take("mass", mass)),
            None => rayon::join(|| load(&self.stiffness), || load(&self.mass)),
        };
        let stiffness = label(stiffness?)?;
        let mass = label(mass?)?;

        let mut rows = Rows::new(Layout::of(&[&stiffness, &mass], &[])?);
        for row in self.fixed_rows(&rows).map_err(|(cause, remedy)| Place::Caller.fault(cause, remedy))? {
            rows.layout.map.fix(row);
        }
        // Each file's entries are freed as soon as they are placed.
        let place = |matrix: Labelled| rows.layout.place(&matrix, reader);
        let stiffness = place(stiffness)?;
        let mass = place(mass)?;

        reader.warn_of_all(supports::settle(&mut rows.layout.map, &stiffness.values, &mass.values));
        let stiffness = stiffness.held(rows.map());
        let mass = mass.held(rows.map());
        reader.warn_of_all(soundness::check(&stiffness, &mass, rows.map())?);
        Ok((rows, [stiffness, mass]))
    }

    fn fixed_rows(&self, rows: &Rows) -> Result<Vec<usize>, Refusal> {
        let mut fixed = Vec::new();
        for label in &self.fixed {
            fixed.push(rows.find(label)?.row);
        }
        if !self.fixed_nodes.is_empty() {
            let known = NodeRows::of(rows.map());
            for name in &self.fixed_nodes {
                fixed.extend(known.rows(&known.nodes_named(name)?, &[])?);
            }
        }
        Ok(fixed)
    }
}

/// A matrix, and the warnings of its file.
fn load(text: &str) -> Result<(LoadedMatrix, Vec<String>), Fault> {
    let (path, name) = split_reference(Path::new(""), text);
    let bytes = read_file(&path)?;
    let (mut matrix, mut warnings) =
        LoadedMatrix::parse(Reference { origin: Origin::File(path), name }, &bytes)?;
    warnings.extend(matrix.complete());
    Ok((matrix, warnings))
}

/// The same for the value of a key.
fn take(key: &str, item: &Item) -> Result<(LoadedMatrix, Vec<String>), Fault> {
    let reader = Rc::new(Reader::default());
    let matrix = Value::root(reader.clone(), item.clone()).named(key).matrix();
    Ok((matrix.map_err(|_| reader.take_faults().swap_remove(0))?, reader.take_warnings()))
}
