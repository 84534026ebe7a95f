//! Bars and beams.

use uq_linalg::Mat;
use uq_linalg::dense::product;

use super::{BeamTheory, Matrices, Point, cross, dot};
use crate::{Material, Section};

/// The length and the local axes of a straight element.
pub(super) struct Frame {
    length: f64,
    pub axes: [Point; 3],
}

impl Frame {
    pub fn new([from, to]: [Point; 2], local_y: Option<Point>) -> Result<Self, &'static str> {
        let span: Point = std::array::from_fn(|i| to[i] - from[i]);
        let x = unit(span, 0.0).ok_or("has no length")?;
        let hint =
            local_y.unwrap_or_else(|| unit(cross([0.0, 0.0, 1.0], x), 1e-9).unwrap_or([0.0, 1.0, 0.0]));
        let z = unit(hint, 0.0)
            .and_then(|hint| unit(cross(x, hint), 1e-6))
            .ok_or("has its local y axis along it")?;
        Ok(Self { length: dot(span, x), axes: [x, cross(z, x), z] })
    }
}

fn unit(vector: Point, shortest: f64) -> Option<Point> {
    let length = dot(vector, vector).sqrt();
    (length > shortest && length.is_finite()).then(|| vector.map(|component| component / length))
}

/// The stiffness and the mass of a linear field between two nodes, per unit of their properties.
fn linear(length: f64, i: usize, j: usize) -> (f64, f64) {
    if i == j { (1.0 / length, length / 3.0) } else { (-1.0 / length, length / 6.0) }
}

pub(super) fn bar(frame: &Frame, material: &Material, area: f64) -> Matrices {
    let (axis, terms) = (frame.axes[0], |i: usize, j: usize| linear(frame.length, i / 3, j / 3));
    Matrices {
        stiffness: Mat::from_fn(6, 6, |i, j| {
            material.young * area * terms(i, j).0 * axis[i % 3] * axis[j % 3]
        }),
        mass: Mat::from_fn(6, 6, |i, j| material.density * area * terms(i, j).1 * f64::from(i % 3 == j % 3)),
    }
}

/// The axial force over the length, across the chord. `stretch` is the motion of the end less the start's.
pub(super) fn geometric(frame: &Frame, axial_rigidity: f64, stretch: Point) -> Mat<f64> {
    let axis = frame.axes[0];
    let tension = axial_rigidity * dot(stretch, axis) / frame.length;
    Mat::from_fn(6, 6, |i, j| {
        let across = f64::from(i % 3 == j % 3) - axis[i % 3] * axis[j % 3];
        tension * linear(frame.length, i / 3, j / 3).0 * across
    })
}

pub(super) fn beam(frame: &Frame, material: &Material, section: &Section, theory: BeamTheory) -> Matrices {
    let mut local = Matrices::zeros(12);
    let stretching = (0, material.young * section.area, section.area);
    let twisting = (3, material.shear() * section.torsion, section.inertias[0] + section.inertias[1]);
    for (dof, rigidity, measure) in [stretching, twisting] {
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (stiffness, mass) = linear(frame.length, i, j);
            local.stiffness[(dof + 6 * i, dof + 6 * j)] = rigidity * stiffness;
            local.mass[(dof + 6 * i, dof + 6 * j)] = material.density * measure * mass;
        }
    }
    // A rotation about local y lowers the slope of the deflection along z.
    for (dofs, sign, inertia) in
        [([1, 5, 7, 11], 1.0, section.inertias[0]), ([2, 4, 8, 10], -1.0, section.inertias[1])]
    {
        let plane = bending(frame.length, material, section, inertia, theory);
        let signs = [1.0, sign, 1.0, sign];
        for (i, j) in (0..16).map(|k| (k / 4, k % 4)) {
            local.stiffness[(dofs[i], dofs[j])] = signs[i] * signs[j] * plane.stiffness[(i, j)];
            local.mass[(dofs[i], dofs[j])] = signs[i] * signs[j] * plane.mass[(i, j)];
        }
    }
    let rotation = Mat::from_fn(12, 12, |i, j| if i / 3 == j / 3 { frame.axes[i % 3][j % 3] } else { 0.0 });
    let rotated = |matrix: &Mat<f64>| {
        product(rotation.transpose(), product(matrix.as_ref(), rotation.as_ref()).as_ref())
    };
    Matrices { stiffness: rotated(&local.stiffness), mass: rotated(&local.mass) }
}

/// Bending in one plane, on (deflection, rotation) at each end, with the shapes that solve the
/// static Timoshenko equations. Without shear they are Hermite's cubics.
fn bending(
    length: f64,
    material: &Material,
    section: &Section,
    inertia: f64,
    theory: BeamTheory,
) -> Matrices {
    // Four Gauss points on [-1, 1], exact for the squared cubics.
    const GAUSS: [(f64, f64); 2] = [
        (0.339_981_043_584_856_3, 0.652_145_154_862_546_1),
        (0.861_136_311_594_052_6, 0.347_854_845_137_453_8),
    ];
    let l = length;
    let rigidity = material.young * inertia;
    let shear_rigidity = section.shear_factor * material.shear() * section.area;
    let phi = if theory == BeamTheory::Timoshenko { 12.0 * rigidity / (shear_rigidity * l * l) } else { 0.0 };
    let rotary = if theory == BeamTheory::EulerBernoulli { 0.0 } else { inertia };

    // The shear force's pattern, and the difference of the end rotations.
    let shear = [2.0, l, -2.0, l];
    let turn = [0.0, 1.0, 0.0, -1.0];
    let stiffness = Mat::from_fn(4, 4, |i, j| {
        rigidity / l * (3.0 * shear[i] * shear[j] / (l * l * (1.0 + phi)) + turn[i] * turn[j])
    });
    let mut mass = Mat::zeros(4, 4);
    for (node, weight) in GAUSS.into_iter().flat_map(|(node, weight)| [(node, weight), (-node, weight)]) {
        let x = (1.0 + node) / 2.0;
        let bubble = x * (1.0 - x);
        let line = [1.0 - x, 0.0, x, 0.0];
        let ends = [0.0, 1.0 - x, 0.0, x];
        let deflection =
            |i: usize| line[i] + bubble * (l * turn[i] + (1.0 - 2.0 * x) * shear[i] / (1.0 + phi)) / 2.0;
        let rotation = |i: usize| ends[i] - 3.0 * bubble * shear[i] / (l * (1.0 + phi));
        let density = material.density * l * weight / 2.0;
        mass += Mat::from_fn(4, 4, |i, j| {
            density * (section.area * deflection(i) * deflection(j) + rotary * rotation(i) * rotation(j))
        });
    }
    Matrices { stiffness, mass }
}
