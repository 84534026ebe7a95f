//! The tables of studies on a linear structure.

use serde_json::Value;

use super::*;

pub fn sections(analysis: &str) -> Value {
    let model = match analysis {
        "lok" => joined([matrices(), modes()]),
        _ => joined([matrices(), modes(), damping(), modal()]),
    };
    table! {
        "units": units(), "The model's units, into which inputs that state a unit are converted";
        "model": model, "The structure";
        "uncertainty": uncertainty(), "What is uncertain";
        "frf": frf(), "The frequency response";
        "transient": transient(), "The response to a load history";
        "identify": identify(), "What to find from measurements";
        "lok": lok(), "Lack-of-knowledge intervals";
    }
}

fn units() -> Value {
    choice("SI mm-t-s in-lbf-s")
}

pub fn matrices() -> Value {
    let part = table! {
        "name": text(), "The part's name";
        "stiffness": text(), "Its share of the stiffness matrix";
        "mass": text(), "Its share of the mass matrix";
        "dofs": either(text(), list(label())), "The model's DOF for each of its rows, or their file";
    };
    let nodes = table! {
        "nodes": many(label()), "The nodes, or sets of the deck";
        "directions": many(label()), "Their directions; all by default";
    };
    table! {
        "stiffness": text(), "The stiffness matrix, as FILE or FILE:NAME";
        "mass": text(), "The mass matrix, as FILE or FILE:NAME";
        "dofs": either(text(), list(label())), "Labels for the rows, or their file";
        "fixed": many(either(label(), nodes)), "The DOFs to hold";
        "parts": many(part), "Shares of the matrices";
        "units": units(), "The same as `units` at the top";
    }
}

pub fn modes() -> Value {
    table! {
        "modes": count(), "How many elastic modes to keep";
        "max_hz": number(), "Keep the modes up to this frequency";
        "rigid_body_modes": count(), "Their number, if it is recognised wrongly";
    }
}

pub fn damping() -> Value {
    let rayleigh = table! {
        "mass": number(), "The factor on the mass";
        "stiffness": number(), "The factor on the stiffness";
        "ratio": share(), "In their place, the damping ratio at two frequencies";
        "hz": many(number()), "Those two frequencies";
    };
    table! {
        "damping_ratio": many(number()), "A share of critical damping, or one per elastic mode";
        "rayleigh": rayleigh, "Damping in proportion to mass and stiffness";
        "damping": text(), "A viscous damping matrix";
        "loss_factor": number(), "Structural damping";
    }
}

fn modal() -> Value {
    let arrays = table! {
        "frequencies_hz": text(), "The array of natural frequencies";
        "shapes": text(), "The array of shapes";
    };
    table! {
        "modal_table": either(text(), arrays), "Modes in place of matrices";
        "static_correction": flag(), "Adds the static response of the modes left out";
    }
}

pub fn modelling_errors() -> Value {
    let dispersion = table! {
        "mass": share(), "Of the mass matrix";
        "damping": share(), "Of the damping matrix";
        "stiffness": share(), "Of the stiffness matrix";
    };
    table! {
        "dispersion": dispersion, "The modelling errors";
        "random_modes": count(), "Confines them to the lowest elastic modes";
    }
}

fn uncertainty() -> Value {
    let scales = table! {
        "stiffness_scale": law(), "The law of a factor on the stiffness";
        "mass_scale": law(), "The law of a factor on the mass";
    };
    let parts = table! {
        "parts": named(scales.clone()), "Factors on single parts";
        "basis": choice("fixed per-draw"), "Whether each sample's modes are solved anew";
    };
    joined([modelling_errors(), scales, parts])
}

pub fn influence() -> Value {
    let regular = table! {
        "first": count(), "The first row";
        "every": count(), "The distance between rows";
    };
    table! {
        "dofs": either(many(label()), regular), "The DOFs that move by 1 with the base";
        "direction": label(), "In their place, every DOF labelled with this direction";
        "influence": text(), "In their place, the static displacement of every row";
    }
}

pub fn force() -> Value {
    table! {
        "dof": label(), "Where it acts";
        "amplitude": number(), "Its size; 1 by default";
    }
}

/// `drive` has the key that says how a load varies.
fn excitation(drive: Value) -> Value {
    let base = table! {
        "participation": text(), "The modal table's column of participation factors";
        "motion": choice("absolute relative"), "Whether responses include the base's motion";
        "amplitude": number(), "Its size; 1 by default";
    };
    let keys = table! {
        "force": many(label()), "The DOF of a unit force";
        "loads": many(joined([force(), drive.clone()])), "Forces that act together";
        "base": many(joined([influence(), base, drive])), "An acceleration of the supports";
        "responses": many(label()), "The DOFs observed";
        "quantity": choice("displacement velocity acceleration"), "What is observed";
    };
    joined([keys, band()])
}

fn frf() -> Value {
    let split = table! {
        "degree": count(), "Of the polynomials";
        "samples": count(), "Of the modelling errors";
    };
    let keys = table! {
        "hz": grid(), "The frequencies";
        "variance_split": either(flag(), split), "Separates parameters from modelling errors";
    };
    joined([keys, excitation(table! { "phase_deg": number(), "Its phase"; })])
}

fn transient() -> Value {
    let time = table! {
        "to": number(), "The end, in seconds";
        "step": number(), "The step of the results";
    };
    let keys = table! {
        "history": text(), "A table with a time column and a column per signal";
        "time": time, "The times of the results";
    };
    joined([keys, excitation(table! { "column": text(), "Its signal in the history"; })])
}

fn identify() -> Value {
    let measurement = table! {
        "file": text(), "One specimen's file";
        "curves": many(label()), "Its curve for each response";
        "quantity": choice("receptance mobility accelerance displacement velocity acceleration"), "What was measured";
        "unit": text(), "What the values are in, where the file does not say: such as g/N, dB or dB re 1e-6";
        "scale": number(), "A factor into the model's units";
        "hz": either(text(), either(list(number()), range())), "The frequencies, where the file has none";
    };
    table! {
        "unknown": many(text()), "Dispersions by their matrix, or scales by their key";
        "measurements": many(either(text(), measurement)), "Frequency responses, a file per specimen";
        "frequencies": many(text()), "Natural frequencies of the specimens";
        "samples": count(), "The samples at each trial dispersion";
        "noise": share(), "The relative noise on a measured modulus";
    }
}

fn lok() -> Value {
    let bound = table! {
        "below": number(), "The share by which the part may be softer";
        "above": number(), "The share by which it may be stiffer";
        "law": choice("uniform truncated-normal interval"), "Its law between those bounds";
        "sigma": number(), "The standard deviation of the normal law";
    };
    let statics = table! {
        "force": label(), "The DOF of a unit force";
        "loads": many(force()), "Forces that act together";
        "responses": many(label()), "The DOFs observed";
    };
    table! {
        "bounds": named(either(many(number()), bound)), "The lack of knowledge of each part";
        "probability": share(), "What an interval holds";
        "follow": choice("rank shape"), "How modes are followed";
        "static": statics, "Intervals on static displacements";
        "reading": choice("split independent scaled"), "How a law gives a part's bounds";
        "method": choice("automatic first-order convolution extension full-solves envelope"), "How intervals are found";
        "tolerance": number(), "The relative error allowed against full solves";
    }
}
