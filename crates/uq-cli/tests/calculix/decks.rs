//! Small CalculiX models in millimetres and tonnes: cantilevers along x, in two parts.

use std::collections::BTreeMap;
use std::fmt::Write;

type Point = [i32; 3];

const CORNERS: [Point; 8] =
    [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [0, 0, 2], [2, 0, 2], [2, 2, 2], [0, 2, 2]];
const BRICK_EDGES: [[usize; 2]; 12] =
    [[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]];
const TETRAHEDRA: [[usize; 4]; 6] =
    [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]];
const TETRAHEDRON_EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];

/// The cells along a cantilever. The first half of them is the part ROOT, and the rest TIP.
const CELLS: i32 = 12;

/// The grid has a point at each corner and each midside, this far apart.
const SPACING: [f64; 3] = [8.0, 8.0, 5.0];

pub struct Model {
    /// Nodes, elements, sets and constraints, but no supports.
    mesh: String,
    /// Its sections, with `{}` for each part's name.
    section: &'static str,
    /// Springs and masses, which belong to neither part. `{e}` follows their sizes.
    attachments: String,
    /// Where the force acts along z, and where the response along z is read.
    pub loaded: usize,
    pub observed: usize,
    /// Whether CalculiX expands its elements into bricks.
    pub is_expanded: bool,
}

/// What multiplies the modulus and the density of ROOT, those of TIP, and the attachments.
#[derive(Clone, Copy)]
pub struct Scales {
    pub root: [f64; 2],
    pub tip: [f64; 2],
    pub has_attachments: bool,
}

pub const NOMINAL: Scales = Scales { root: [1.0; 2], tip: [1.0; 2], has_attachments: true };

#[derive(Default)]
struct Mesh {
    /// By place, and by the body that they belong to.
    nodes: BTreeMap<(Point, u8), usize>,
    elements: String,
    count: usize,
}

fn with_midsides(corners: Vec<Point>, edges: &[[usize; 2]]) -> Vec<Point> {
    let middle = |&[a, b]: &[usize; 2]| std::array::from_fn(|axis| (corners[a][axis] + corners[b][axis]) / 2);
    corners.iter().copied().chain(edges.iter().map(middle)).collect()
}

/// The elements of one cell.
fn cell(kind: &str) -> Vec<Vec<Point>> {
    let tetrahedron = |own: [usize; 4]| with_midsides(own.map(|at| CORNERS[at]).to_vec(), &TETRAHEDRON_EDGES);
    match kind {
        "C3D8" | "C3D8I" => vec![CORNERS.to_vec()],
        "C3D20R" => vec![with_midsides(CORNERS.to_vec(), &BRICK_EDGES)],
        "C3D10" => TETRAHEDRA.map(tetrahedron).to_vec(),
        "S4" => vec![CORNERS[..4].to_vec()],
        "S8R" => vec![with_midsides(CORNERS[..4].to_vec(), &BRICK_EDGES[..4])],
        "B31" => vec![CORNERS[..2].to_vec()],
        "B32" => vec![vec![[0, 0, 0], [1, 0, 0], [2, 0, 0]]],
        _ => panic!("no element {kind}"),
    }
}

impl Mesh {
    /// `place` takes a point of the straight cantilever to its place, and to its body.
    fn of(kind: &str, place: impl Fn(Point, i32) -> (Point, u8)) -> Self {
        let mut mesh = Self::default();
        let across = if kind.starts_with('B') { 1 } else { 2 };
        for (along, side) in (0..CELLS).flat_map(|along| (0..across).map(move |side| (along, side))) {
            let part = if 2 * along < CELLS { "ROOT" } else { "TIP" };
            for points in cell(kind) {
                mesh.count += 1;
                write!(mesh.elements, "*ELEMENT, TYPE={kind}, ELSET={part}\n{}", mesh.count).unwrap();
                for (at, [x, y, z]) in points.into_iter().enumerate() {
                    let next = mesh.nodes.len() + 1;
                    let node =
                        *mesh.nodes.entry(place([x + 2 * along, y + 2 * side, z], along)).or_insert(next);
                    write!(mesh.elements, ",{}{node}", if at == 15 { "\n" } else { "" }).unwrap();
                }
                mesh.elements.push('\n');
            }
        }
        mesh
    }

    fn node(&self, point: Point, body: u8) -> usize {
        self.nodes[&(point, body)]
    }

    fn set(&self, name: &str, holds: impl Fn(Point, u8) -> bool) -> String {
        let members = self.nodes.iter().filter(|((point, body), _)| holds(*point, *body));
        members.fold(format!("*NSET, NSET={name}\n"), |text, (_, node)| format!("{text}{node},\n"))
    }

    fn into_model(self, kind: &str, [loaded, observed]: [usize; 2], constraints: &str) -> Model {
        let mut mesh = "*NODE\n".to_owned();
        for ((point, _), node) in &self.nodes {
            let [x, y, z] = [0, 1, 2].map(|axis| f64::from(point[axis]) * SPACING[axis]);
            writeln!(mesh, "{node}, {x:.1}, {y:.1}, {z:.1}").unwrap();
        }
        mesh += &(self.set("FEET", |point, _| point[0] == 0) + &self.elements + constraints);
        let section = match kind.as_bytes()[0] {
            b'B' => "*BEAM SECTION, ELSET={}, MATERIAL={}, SECTION=RECT\n6., 10.\n0., 0., 1.\n",
            b'S' => "*SHELL SECTION, ELSET={}, MATERIAL={}\n3.\n",
            _ => "*SOLID SECTION, ELSET={}, MATERIAL={}\n",
        };
        Model {
            mesh,
            section,
            attachments: String::new(),
            loaded,
            observed,
            is_expanded: !kind.starts_with('C'),
        }
    }
}

const END: i32 = 2 * CELLS;

impl Model {
    /// Loaded at a corner of its end, and observed two cells from there.
    pub fn straight(kind: &str) -> Self {
        let mesh = Mesh::of(kind, |point, _| (point, 0));
        let ends = [END, END - 4].map(|x| mesh.node([x, 0, 0], 0));
        mesh.into_model(kind, ends, "")
    }

    /// With a right angle between its parts, where CalculiX puts a joint.
    pub fn angled(kind: &str) -> Self {
        let turn = |[x, y, z]: Point| match (x - CELLS, kind.starts_with('B')) {
            (..=0, _) => [x, y, z],
            (beyond, true) => [CELLS, beyond, z],
            (beyond, false) => [CELLS, y, beyond],
        };
        let mesh = Mesh::of(kind, |point, _| (turn(point), 0));
        let ends = [END, CELLS].map(|x| mesh.node(turn([x, 0, 0]), 0));
        mesh.into_model(kind, ends, "")
    }

    /// With a mass at the loaded node, and another on a spring from the observed one.
    pub fn with_springs_and_masses(kind: &str) -> Self {
        let mut model = Self::straight(kind);
        let Self { loaded, observed, .. } = model;
        model.mesh += "*NODE\n900, 160., 0., -20.\n";
        for axis in 1..=3 {
            let stiffness = 100 * (7 - axis);
            model.attachments += &format!(
                "*ELEMENT, TYPE=SPRING2, ELSET=S{axis}\n90{axis}, {observed}, 900\n*SPRING, \
                 ELSET=S{axis}\n{axis}, {axis}\n{stiffness}.{{e}}\n"
            );
        }
        model.attachments += &format!("*ELEMENT, TYPE=MASS, ELSET=LUMPS\n904, 900\n905, {loaded}\n");
        model.attachments += "*MASS, ELSET=LUMPS\n0.00003{e}\n";
        model
    }

    /// With a rigid end, loaded at its reference node.
    pub fn with_rigid_body() -> Self {
        let mesh = Mesh::of("C3D8I", |point, _| (point, 0));
        let body = mesh.set("BODY", |point, _| point[0] >= END - 2)
            + "*NODE\n900, 210., 10., 20.\n901, 0., 0., 0.\n*RIGID BODY, NSET=BODY, REF NODE=900, ROT \
               NODE=901\n";
        let observed = mesh.node([END - 4, 0, 0], 0);
        mesh.into_model("C3D8I", [900, observed], &body)
    }

    /// In two bodies, which a tie or else equations join.
    pub fn joined(by_tie: bool) -> Self {
        let mesh = Mesh::of("C3D8I", |point, along| (point, u8::from(2 * along >= CELLS)));
        let mut joint = String::new();
        if by_tie {
            joint += &mesh.set("SEAM", |point, body| point[0] == CELLS && body == 1);
            joint += "*SURFACE, NAME=FOLLOWS, TYPE=NODE\nSEAM\n";
            joint += &format!("*SURFACE, NAME=LEADS\n{}, S4\n{CELLS}, S4\n", CELLS - 1);
            joint += "*TIE, NAME=GLUE, POSITION TOLERANCE=0.1\nFOLLOWS, LEADS\n";
        } else {
            for (&(point, _), node) in
                mesh.nodes.iter().filter(|((point, body), _)| point[0] == CELLS && *body == 1)
            {
                for axis in 1..=3 {
                    writeln!(joint, "*EQUATION\n2\n{node}, {axis}, 1., {}, {axis}, -1.", mesh.node(point, 0))
                        .unwrap();
                }
            }
        }
        let ends = [END, END - 4].map(|x| mesh.node([x, 0, 0], 1));
        mesh.into_model("C3D8I", ends, &joint)
    }

    /// The load of a unit gravity along z. CalculiX leaves out point masses, so they get forces.
    pub fn weight(&self) -> String {
        let mut load = "*DLOAD\nROOT, GRAV, 1., 0., 0., -1.\nTIP, GRAV, 1., 0., 0., -1.\n".to_owned();
        if !self.attachments.is_empty() {
            writeln!(load, "*CLOAD\n900, 3, -0.00003\n{}, 3, -0.00003", self.loaded).unwrap();
        }
        load
    }

    pub fn has_incompatible_modes(&self) -> bool {
        ["=C3D8I,", "=S4,", "=B31,"].iter().any(|kind| self.mesh.contains(kind))
    }

    pub fn has_only_mesh_nodes(&self) -> bool {
        !self.is_expanded && !self.mesh.contains("C3D8I")
    }

    /// The deck up to its first step.
    pub fn deck(&self, scales: Scales, is_held: bool) -> String {
        let mut deck = self.mesh.clone();
        for (name, [modulus, density]) in [("ROOT", scales.root), ("TIP", scales.tip)] {
            let modulus = 70e3 * modulus;
            let density = 2.7e-9 * density;
            writeln!(deck, "*MATERIAL, NAME={name}\n*ELASTIC\n{modulus:.6e}, 0.3\n*DENSITY\n{density:.6e}")
                .unwrap();
            deck += &self.section.replace("{}", name);
        }
        deck += &self.attachments.replace("{e}", if scales.has_attachments { "" } else { "e-30" });
        writeln!(deck, "*NSET, NSET=SEEN\n{}", self.observed).unwrap();
        if is_held {
            writeln!(deck, "*BOUNDARY\nFEET, 1, {}", if self.is_expanded { 6 } else { 3 }).unwrap();
        }
        deck
    }
}
