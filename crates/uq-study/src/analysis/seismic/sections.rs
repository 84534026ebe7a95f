//! The `[frame.sections.NAME]` tables.

use uq_fem::Material;

use crate::keys::*;

const YOUNG: Required<Number> = key("young", Number::POSITIVE, "Young's modulus.").required("young = 30e9");
const POISSON: Defaulted<Number> = key("poisson", Number::ANY, "Poisson's ratio.").or(0.2);
const DENSITY: Defaulted<Number> = key("density", Number::NON_NEGATIVE, "The mass per volume.").or(0.0);
const RECTANGLE: Key<Tuple<Number, 2>> =
    key("rectangle", Tuple(Number::POSITIVE), "The sides along local y and z.")
        .written_as("rectangle = [0.4, 0.3]");
const AREA: Key<Number> = key("area", Number::POSITIVE, "In place of a rectangle, the area.");
const INERTIA_Z: Key<Number> =
    key("inertia_z", Number::POSITIVE, "With `area`, the second moment about local z.")
        .written_as("inertia_z = 1e-3");
const INERTIA_Y: Key<Number> =
    key("inertia_y", Number::POSITIVE, "In space, that about local y too.").written_as("inertia_y = 1e-3");
const TORSION: Key<Number> =
    key("torsion", Number::POSITIVE, "In space, the torsion constant too.").written_as("torsion = 1e-3");

pub const KEYS: Table =
    Table(&[&YOUNG, &POISSON, &DENSITY, &RECTANGLE, &AREA, &INERTIA_Z, &INERTIA_Y, &TORSION]);

/// What a member is made of.
#[derive(Clone, Copy)]
pub struct Profile {
    pub material: Material,
    pub section: uq_fem::Section,
    pub mass_per_length: f64,
}

pub fn read(value: &Value, is_planar: bool) -> Read<Profile> {
    let table = KEYS.read(value)?;
    table.need_one_of(&[&RECTANGLE, &AREA])?;
    let section = if let Some([depth, width]) = RECTANGLE.try_read(&table)? {
        table.forbid(&[&INERTIA_Z, &INERTIA_Y, &TORSION], "to a rectangle");
        uq_fem::Section::rectangle(depth, width)
    } else {
        // A plane frame never uses these two.
        let in_space = |key: &Key<Number>| {
            if is_planar { Ok(key.read(&table).unwrap_or(1.0)) } else { key.require(&table) }
        };
        let about_z = INERTIA_Z.require(&table);
        let about_y = in_space(&INERTIA_Y);
        let torsion = in_space(&TORSION);
        uq_fem::Section::new(AREA.require(&table)?, about_z?, about_y?, torsion?)
    };
    let section = value.accept(section, "correct the section")?;
    let material =
        value.accept(Material::new(YOUNG.read(&table)?, POISSON.read(&table), 0.0), "correct the section")?;
    Ok(Profile { material, section, mass_per_length: DENSITY.read(&table) * section.area() })
}
