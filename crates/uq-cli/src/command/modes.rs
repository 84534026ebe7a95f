use std::f64::consts::TAU;

use clap::value_parser;
use serde_json::json;
use uq_study::{Error, ModeRequest, ModesQuery, NaturalModes, counted};

use crate::host::Warnings;
use crate::{Threads, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// The stiffness matrix.
    #[arg(long, value_name = "FILE[:NAME]")]
    stiffness: String,
    /// The mass matrix.
    #[arg(long, value_name = "FILE[:NAME]")]
    mass: String,
    /// The number of elastic modes.
    #[arg(long, value_name = "N", required_unless_present = "max_hz")]
    #[arg(value_parser = value_parser!(u32).range(1..))]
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

pub fn modes(arguments: &Arguments) -> Result<(), Error> {
    arguments.threads.start()?;
    let request = match arguments.count {
        Some(count) => ModeRequest::lowest(count as usize),
        None => ModeRequest::up_to_omega(TAU * arguments.max_hz.unwrap_or(0.0)),
    };
    let request = arguments.rigid_body_modes.map_or(request, |count| request.with_rigid_count(count));
    let mut query = ModesQuery::new(&arguments.stiffness, &arguments.mass, request);
    query.fixed = arguments.fixed.clone();
    query.fixed_nodes = arguments.fixed_nodes.clone();
    let NaturalModes { modes, check, .. } = query.solve(&Warnings)?;

    let dofs = modes.shapes().nrows();
    let rigid = modes.rigid_count();
    if arguments.json {
        let mut found =
            json!({ "dofs": dofs, "rigid_body_modes": rigid, "frequencies_hz": check.frequency_hz() });
        if check.has_masses() {
            found["model_check"] = check.to_json();
        }
        return terminal::say(&format!("{found:#}"));
    }
    terminal::say(&format!("{}, {}", counted(dofs, "DOF"), counted(rigid, "rigid-body mode")))?;
    let (header, table) = check.rows(9);
    terminal::say_table(&header, &table)?;
    match check.facts().first() {
        Some((name, masses)) => terminal::say(&format!("{name}: {masses}")),
        None => Ok(()),
    }
}
