//! The eight-node brick.

use std::array::from_fn;

use super::{Matrices, Point, cross, dot};
use crate::Material;

const CORNERS: [Point; 8] = [
    [-1.0, -1.0, -1.0],
    [1.0, -1.0, -1.0],
    [1.0, 1.0, -1.0],
    [-1.0, 1.0, -1.0],
    [-1.0, -1.0, 1.0],
    [1.0, -1.0, 1.0],
    [1.0, 1.0, 1.0],
    [-1.0, 1.0, 1.0],
];

/// The shape functions at one Gauss point, their gradients, and the volume that it stands for.
struct Station {
    values: [f64; 8],
    gradients: [Point; 8],
    volume: f64,
}

fn stations(nodes: &[Point; 8]) -> [Station; 8] {
    CORNERS.map(|corner| {
        let factors =
            CORNERS.map(|sign| -> Point { from_fn(|i| (1.0 + sign[i] * corner[i] / 3f64.sqrt()) / 2.0) });
        let local: [Point; 8] =
            from_fn(|a| from_fn(|i| CORNERS[a][i] / 2.0 * factors[a][(i + 1) % 3] * factors[a][(i + 2) % 3]));
        // Measured from a node, so that a mesh far from the origin keeps its digits.
        let tangents: [Point; 3] =
            from_fn(|i| from_fn(|k| (0..8).map(|a| local[a][i] * (nodes[a][k] - nodes[0][k])).sum()));
        let normals: [Point; 3] = from_fn(|i| cross(tangents[(i + 1) % 3], tangents[(i + 2) % 3]));
        let volume = dot(tangents[0], normals[0]);
        let gradients =
            local.map(|slopes| from_fn(|k| (0..3).map(|i| slopes[i] * normals[i][k]).sum::<f64>() / volume));
        Station { values: factors.map(|f| f[0] * f[1] * f[2]), gradients, volume }
    })
}

pub(super) fn check(nodes: &[Point; 8]) -> Result<(), &'static str> {
    if stations(nodes).iter().all(|station| station.volume > 0.0) {
        Ok(())
    } else {
        Err("is flat or inside out")
    }
}

pub(super) fn matrices(nodes: &[Point; 8], material: &Material) -> Matrices {
    let shear = material.shear();
    let lame = 2.0 * shear * material.poisson / (1.0 - 2.0 * material.poisson);
    let mut brick = Matrices::zeros(24);
    for Station { values, gradients, volume } in stations(nodes) {
        for (a, b) in (0..64).map(|k| (k % 8, k / 8)) {
            let left = gradients[a];
            let right = gradients[b];
            for (i, j) in (0..9).map(|k| (k % 3, k / 3)) {
                brick.stiffness[(3 * a + i, 3 * b + j)] +=
                    volume * (lame * left[i] * right[j] + shear * left[j] * right[i]);
            }
            for i in 0..3 {
                brick.stiffness[(3 * a + i, 3 * b + i)] += volume * shear * dot(left, right);
                brick.mass[(3 * a + i, 3 * b + i)] += volume * material.density * values[a] * values[b];
            }
        }
    }
    brick
}
