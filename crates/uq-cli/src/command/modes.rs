use std::f64::consts::TAU;
use std::path::Path;

use clap::value_parser;
use serde_json::json;
use uq_linalg::{ModeRequest, Pencil};

use crate::Threads;
use crate::fault::{Failure, Fault, Place};
use crate::input::{self, EigenSources, Loaded, Matrix, Named};
use crate::model::base::Supported;
use crate::model::check::ModelCheck;
use crate::model::companions::{Companions, Host};
use crate::model::labels::Rows;
use crate::model::layout::{Labelled, Layout};
use crate::model::supports::{self, NodeRows, Refusal};
use crate::model::{advice, soundness};
use crate::terminal::{self, counted};

#[derive(clap::Args)]
pub struct Arguments {
    /// The stiffness matrix.
    #[arg(long, value_name = "FILE[:NAME]")]
    stiffness: String,
    /// The mass matrix.
    #[arg(long, value_name = "FILE[:NAME]")]
    mass: String,
    /// The number of elastic modes.
    #[arg(long, value_name = "N", required_unless_present = "max_hz", value_parser = value_parser!(u32).range(1..))]
    count: Option<u32>,
    /// All modes up to this frequency, in place of a count.
    #[arg(long, value_name = "HZ", conflicts_with = "count")]
    max_hz: Option<f64>,
    /// The number of rigid-body modes, if it is recognised wrongly.
    #[arg(long, value_name = "N")]
    rigid_body_modes: Option<usize>,
    /// DOFs to hold still, by label or row number.
    #[arg(long, value_name = "DOF,...", value_delimiter = ',')]
    fixed: Vec<String>,
    /// Nodes to clamp, by number or by the name of a set in the deck.
    #[arg(long, value_name = "NODE,...", value_delimiter = ',')]
    fixed_nodes: Vec<String>,
    #[command(flatten)]
    threads: Threads,
    /// Print JSON.
    #[arg(long)]
    json: bool,
}

struct Terminal;

impl Host for Terminal {
    fn bytes(&self, path: &Path) -> Result<Vec<u8>, Fault> {
        input::read(path, &Place::file(path))
    }

    fn warn(&self, warning: String) {
        terminal::warn(&[warning]);
    }
}

pub fn modes(arguments: &Arguments) -> Result<(), Failure> {
    arguments.threads.start()?;
    let (rows, [stiffness, mass]) = read_model(arguments)?;
    let request = match arguments.count {
        Some(count) => ModeRequest::lowest(count as usize),
        None => ModeRequest::up_to_omega(TAU * arguments.max_hz.unwrap_or(0.0)),
    };
    let request = arguments.rigid_body_modes.map_or(request, |count| request.with_rigid_count(count));
    let sources = EigenSources {
        stiffness: stiffness.source.clone(),
        mass: mass.source.clone(),
        count: Place::CommandLine,
        rigid_count: Place::CommandLine,
    };
    let modes = Pencil::new(&stiffness.values, &mass.values)
        .and_then(|pencil| pencil.modes(&request))
        .map_err(|error| sources.explain(error))?;
    terminal::warn(&advice::on_modes(&modes));

    let check = ModelCheck::new(&Supported::new(rows.map(), &stiffness, &mass), &modes, &[], None);
    let dofs = stiffness.values.size();
    let rigid = modes.rigid_count();
    if arguments.json {
        let mut found =
            json!({ "dofs": dofs, "rigid_body_modes": rigid, "frequencies_hz": check.frequency_hz });
        if check.has_masses() {
            found["model_check"] = check.to_json();
        }
        return terminal::say(&format!("{found:#}"));
    }
    terminal::say(&format!("{}, {}", counted(dofs, "DOF"), counted(rigid, "rigid-body mode")))?;
    let (header, table) = check.rows(9);
    terminal::say_table(&header, &table)?;
    check.facts().first().map_or(Ok(()), |(name, masses)| terminal::say(&format!("{name}: {masses}")))
}

/// The rows, and the stiffness and the mass with their supports held.
fn read_model(arguments: &Arguments) -> Result<(Rows, [Matrix; 2]), Fault> {
    let (stiffness, mass) = rayon::join(|| read(&arguments.stiffness), || read(&arguments.mass));
    let companions = Companions::new(&Terminal);
    let stiffness = Labelled::new(stiffness?, &companions)?;
    let mass = Labelled::new(mass?, &companions)?;
    let mut rows = Rows::new(Layout::of(&[&stiffness, &mass], &[])?);
    let fixed =
        fixed_rows(arguments, &rows).map_err(|(cause, remedy)| Place::CommandLine.fault(cause, remedy))?;
    fixed.into_iter().for_each(|row| rows.layout.map.fix(row));

    let stiffness = rows.layout.place(&{ stiffness }, &companions)?;
    let mass = rows.layout.place(&{ mass }, &companions)?;
    let map = &mut rows.layout.map;
    terminal::warn(supports::warning_of_hinges(map).as_slice());
    terminal::warn(supports::warning_of_inclined_supports(map).as_slice());
    terminal::warn(supports::hold_unit_diagonals(map, &stiffness.values, &mass.values).as_slice());
    let held = [stiffness, mass].map(|matrix| matrix.held(map));
    terminal::warn(&soundness::check(&held[0], &held[1], map)?);
    Ok((rows, held))
}

fn fixed_rows(arguments: &Arguments, rows: &Rows) -> Result<Vec<usize>, Refusal> {
    let mut fixed = Vec::new();
    for label in &arguments.fixed {
        fixed.push(rows.find(label)?.row);
    }
    if !arguments.fixed_nodes.is_empty() {
        let known = NodeRows::of(rows.map());
        for name in &arguments.fixed_nodes {
            fixed.extend(known.rows(&known.nodes_named(name)?, &[])?);
        }
    }
    Ok(fixed)
}

fn read(name: &str) -> Result<Loaded, Fault> {
    let source = Named::new(Path::new(""), name);
    let file = source.parse(&input::read(&source.path, &Place::CommandLine)?)?;
    terminal::warn(&file.warnings);
    let mut loaded = source.take_from(file)?;
    terminal::warn(loaded.complete().as_slice());
    Ok(loaded)
}
