//! The cone, wedge and tube of section 6.2. The benchmarks use this file too.

use std::f64::consts::TAU;

use uq_fem::{Direction, Element, Error, Material, Model, Node};

const AROUND: usize = 36;

/// The LOKs of the cone, the wedge and the tube.
pub const LOKS: [f64; 3] = [0.05, 0.5, 0.5];

/// The ranks that give the lower and the upper end for bending, torsion and second bending; both
/// bending modes are double.
pub const MODES: [[usize; 2]; 3] = [[0, 1], [2, 2], [3, 4]];

/// The clamped model, and the rings of nodes on its inner wall.
pub fn cone() -> Result<(Model, Vec<Vec<Node>>), Error> {
    let steel = Material::new(210e9, 0.3, 7800.0)?;
    let mut model = Model::new();
    let ring = |model: &mut Model, radius: f64, z: f64| -> Vec<Node> {
        (0..AROUND)
            .map(|k| (TAU * k as f64 / AROUND as f64).sin_cos())
            .map(|(sin, cos)| model.node([radius * cos, radius * sin, z]))
            .collect()
    };
    let mut inner = vec![ring(&mut model, 0.2, 0.0)];
    // The name, the inner radii and the heights of the ends, the thickness and the layers.
    for (name, radii, heights, thickness, layers) in [
        ("cone", [0.2, 0.1], [0.0, 0.4], 0.002, 45),
        ("wedge", [0.1, 0.1], [0.4, 0.45], 0.02, 2),
        ("tube", [0.1, 0.1], [0.45, 0.85], 0.01, 44),
    ] {
        // Parts differ in thickness, so they share their inner ring only.
        let mut outer = ring(&mut model, radii[0] + thickness, heights[0]);
        if name == "cone" {
            inner[0].iter().chain(&outer).try_for_each(|&node| model.fix(node, &Direction::TRANSLATIONS))?;
        }
        for layer in 1..=layers {
            let [radius, z] =
                [radii, heights].map(|[from, to]| from + (to - from) * f64::from(layer) / f64::from(layers));
            let next_inner = ring(&mut model, radius, z);
            let next_outer = ring(&mut model, radius + thickness, z);
            for (a, b) in (0..AROUND).map(|k| (k, (k + 1) % AROUND)) {
                let last = &inner[inner.len() - 1];
                let corners = [
                    last[a],
                    outer[a],
                    outer[b],
                    last[b],
                    next_inner[a],
                    next_outer[a],
                    next_outer[b],
                    next_inner[b],
                ];
                model.add(name, Element::brick(corners, steel))?;
            }
            inner.push(next_inner);
            outer = next_outer;
        }
    }
    Ok((model, inner))
}
