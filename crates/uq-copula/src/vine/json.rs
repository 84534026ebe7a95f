//! vinecopulib's JSON.

use serde_json::{Map, Value, json};

use super::Vine;
use crate::data::check_dimension;
use crate::{Error, Family, PairCopula, Rotation};

/// vinecopulib's files carry no version. Ours add one, under a key that it passes over.
const VERSION_KEY: &str = "uqdyn_format";
const VERSION: u64 = 1;

fn fault(cause: impl ToString) -> Error {
    Error::Stored(cause.to_string())
}

impl Vine {
    /// Reads a vine of continuous variables and parametric families, as vinecopulib writes it.
    ///
    /// # Errors
    ///
    /// If the text is not such a vine, has a later format or an unsupported family, or its structure or
    /// parameters are unsound.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let root: Value = serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(fault)?;
        if root.get(VERSION_KEY).is_some_and(|version| *version != VERSION) {
            return Err(fault(format!(
                "its format is {}, but this release reads {VERSION}",
                root[VERSION_KEY]
            )));
        }
        if root["var_types"].as_array().is_some_and(|types| types.iter().any(|kind| kind != "c")) {
            return Err(fault("it has discrete variables, which are not supported"));
        }
        let structure = &root["structure"];
        let dimension =
            structure["order"].as_array().ok_or_else(|| fault("`structure.order` is missing"))?.len();
        check_dimension(dimension)?;
        let order = indices(&structure["order"], dimension, dimension, "`structure.order`")?;
        let trees = match &structure["array"]["data"] {
            Value::Array(trees) if trees.len() < dimension => &trees[..],
            Value::Null if structure["array"]["t"] == 0 => &[],
            _ => return Err(fault("`structure.array.data` must list fewer trees than there are variables")),
        };
        let mut columns = vec![Vec::new(); dimension];
        for (tree, partners) in trees.iter().enumerate() {
            let name = format!("tree {tree} of `structure.array.data`");
            // A vine with a structure alone has no copulas at all.
            let copulas = Some(&root["pair copulas"])
                .filter(|all| !all.is_null())
                .map(|all| &all[format!("tree{tree}")]);
            for (edge, partner) in
                indices(partners, dimension - 1 - tree, dimension, &name)?.into_iter().enumerate()
            {
                let copula = copulas
                    .map_or(Ok(PairCopula::independence()), |all| read_copula(&all[format!("pc{edge}")]));
                let copula = copula.map_err(|cause| fault(format!("tree{tree}.pc{edge}: {cause}")))?;
                columns[edge].push((order[partner], copula));
            }
        }
        Self::from_columns(order, columns)
    }

    /// Text that vinecopulib reads, unless a copula [exceeds its bounds](PairCopula::exceeds_vinecopulib).
    pub fn to_json(&self) -> String {
        let links = |tree: usize| self.columns.iter().filter_map(move |links| links.get(tree));
        let copulas = |tree: usize| -> Map<String, Value> {
            links(tree)
                .enumerate()
                .map(|(edge, link)| (format!("pc{edge}"), write_copula(&link.copula)))
                .collect()
        };
        let trees = 0..self.tree_count();
        let partners: Vec<Vec<usize>> =
            trees.clone().map(|tree| links(tree).map(|link| link.partner + 1).collect()).collect();
        let root = json!({
            VERSION_KEY: VERSION,
            "structure": {
                "order": self.order.iter().map(|variable| variable + 1).collect::<Vec<_>>(),
                "array": { "d": self.dimension(), "t": self.tree_count(), "data": partners },
            },
            "pair copulas": trees
                .map(|tree| (format!("tree{tree}"), copulas(tree).into()))
                .collect::<Map<_, _>>(),
            "var_types": vec!["c"; self.dimension()],
            "loglik": null,
            "nobs_": 0,
            "threshold": 0.0,
        });
        format!("{root}\n")
    }
}

/// `count` numbers from 1 to `most`, each less one.
fn indices(list: &Value, count: usize, most: usize, name: &str) -> Result<Vec<usize>, Error> {
    let index =
        |item: &Value| usize::try_from(item.as_u64()?).ok()?.checked_sub(1).filter(|&index| index < most);
    let found =
        list.as_array().filter(|list| list.len() == count).and_then(|list| list.iter().map(index).collect());
    found.ok_or_else(|| fault(format!("{name} must hold {count} numbers from 1 to {most}")))
}

fn read_copula(entry: &Value) -> Result<PairCopula, String> {
    let name = entry["fam"].as_str().ok_or("the copula or its `fam` is missing")?;
    let family = Family::named(name).ok_or_else(|| format!("the family {name:?} is not supported"))?;
    let rotation = Rotation::ALL.into_iter().find(|rotation| entry["rot"] == rotation.degrees());
    let parameters: Option<Vec<f64>> = serde_json::from_value(entry["par"]["data"].clone())
        .map_err(|_| "`par.data` must be a list of numbers")?;
    let copula =
        PairCopula::new(family, &parameters.unwrap_or_default()).map_err(|error| error.to_string())?;
    Ok(copula.rotated(rotation.ok_or("`rot` must be 0, 90, 180 or 270")?))
}

fn write_copula(copula: &PairCopula) -> Value {
    let count = copula.parameters().len();
    json!({
        "fam": copula.family().name(),
        "rot": copula.rotation().degrees(),
        "par": { "data": (count > 0).then_some(copula.parameters()), "shape": [count, count.min(1)] },
        "npars": count as f64,
        "vt": ["c", "c"],
        "ll": null,
        "nobs": 0,
    })
}
