//! A band on the sway of a two-storey frame, from its matrices in memory.

use uq_study::{Document, Item, Overrides, Silent, Study, SymmetricMatrix};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let stiffness = SymmetricMatrix::from_triangle(2, &[(0, 0, 4e6), (1, 0, -2e6), (1, 1, 2e6)])?;
    let mass = SymmetricMatrix::from_diagonal(&[2000.0, 1500.0])?;

    let document = Document::new("frf")
        .with("model", Item::table([("stiffness", stiffness), ("mass", mass)]))
        .with("model.dofs", ["floor", "roof"])
        .with("model.modes", 2)
        .with("model.damping_ratio", 0.02)
        .with("uncertainty.dispersion.stiffness", 0.1)
        .with("frf", Item::table([("force", "floor"), ("responses", "roof")]))
        .with("frf.hz", Item::table([("from", 1.0), ("to", 12.0), ("step", 0.05)]));
    let outcome = Study::read(&document, Overrides::default())?.run(&Silent)?;
    let upper = outcome.table("band").and_then(|band| band.numbers("upper")).unwrap_or_default();

    println!("At 1 Hz the roof moves by at most {:.2e} m/N.", upper[0]);
    Ok(())
}
