use crate::error::quoted;
use crate::table::cells::{simplified, without_unit};
use crate::table::units::{first_word, hertz_of_frequencies};
use crate::{Error, StoredMatrix, Table, Unit, label_sign};

/// A table with a row per mode: `frequency_hz`, optionally `damping_ratio`, and a column of
/// shape per labelled degree of freedom, mass-normalised unless there is a `modal_mass`. The modes are
/// sorted by frequency.
#[derive(Clone, Debug)]
pub struct ModalTable {
    table: Table,
    order: Vec<usize>,
    frequency_hz: Vec<f64>,
    damping_ratios: Option<Vec<f64>>,
    /// In the file's order.
    masses: Vec<f64>,
    reserved: [Option<usize>; 3],
    warnings: Vec<String>,
}

/// The columns with one of these names, whatever their units.
fn named<'a>(table: &'a Table, keys: &'a [&str]) -> impl Iterator<Item = usize> {
    (0..table.names().len())
        .filter(move |&column| keys.contains(&simplified(without_unit(&table.names()[column])).as_str()))
}

fn is_percent(table: &Table, column: usize) -> bool {
    let name = table.names()[column].to_lowercase().replace(' ', "");
    ["%", "percent", "pct"].iter().any(|word| name.contains(word))
}

/// The column of frequencies, which must name its unit.
fn frequency_column(table: &Table) -> Result<usize, Error> {
    let is_frequency = |name: &String| {
        ["frequency", "freq", "f", "omega"].contains(&first_word(name).as_str())
            && ["hz", "rad", "rpm", "cpm", "(", "["].iter().any(|unit| name.to_lowercase().contains(unit))
    };
    table.column("frequency_hz").or_else(|missing| table.names().iter().position(is_frequency).ok_or(missing))
}

/// The column of damping ratios, and what takes its values to fractions.
fn damping_column(table: &Table) -> Result<Option<(usize, f64)>, Error> {
    let Some(column) = named(
        table,
        &[
            "dampingratio",
            "damping",
            "modaldamping",
            "zeta",
            "dampingratiopct",
            "dampingratiopercent",
            "dampingpct",
            "dampingpercent",
            "dampingin",
            "dampingratioin",
        ],
    )
    .next() else {
        return Ok(None);
    };
    let is_ratio = |unit: &str| {
        let unit = simplified(unit);
        unit.len() < 2
            || ["ratio", "frac", "crit", "ccr", "cc", "zeta", "none"].iter().any(|word| unit.contains(word))
    };
    match table.unit(column) {
        // Cells with their own sign are fractions already.
        _ if table.has_percent_sign(column) => Ok(Some((column, 1.0))),
        _ if is_percent(table, column) => Ok(Some((column, 100.0))),
        Some(unit) if !is_ratio(unit) => Err(Error::new(
            None,
            format!("the damping is in {}", quoted(unit)),
            "give it as a share of critical damping, or in %",
        )),
        _ => Ok(Some((column, 1.0))),
    }
}

impl ModalTable {
    /// Reads a table, or the datasets 55 of a universal file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, has no frequencies, or holds unsound modal data.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        Self::of(Table::read(bytes, &["frequency_hz"])?)
    }

    /// The modes of a vector of frequencies in Hz and an array of mass-normalised shapes: DOFs x
    /// modes, labelled by row number, or directions x nodes x modes, labelled `NODE.DIRECTION`.
    ///
    /// # Errors
    ///
    /// If the arrays' shapes do not fit together, or their values are unsound.
    pub fn from_arrays(frequency_hz: &StoredMatrix, shapes: &StoredMatrix) -> Result<Self, Error> {
        Self::of(crate::table::arrays::of_modal_arrays(frequency_hz, shapes)?)
    }

    /// What a user should know about the file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn of(table: Table) -> Result<Self, Error> {
        let frequency = frequency_column(&table)?;
        let damping = damping_column(&table)?;
        let non_negative = |column: usize, remedy: &str| {
            let values = table.numbers(column)?;
            match table.lines().zip(&values).find(|(_, value)| **value < 0.0) {
                Some((line, value)) => Err(Error::new(
                    line,
                    format!("{} is {value}, below zero", quoted(&table.names()[column])),
                    remedy,
                )),
                None => Ok(values),
            }
        };
        let scaled = |values: Vec<f64>, over: f64| Vec::from_iter(values.iter().map(|value| value / over));
        let frequency_hz = scaled(
            non_negative(frequency, "write 0 for a rigid-body mode")?,
            hertz_of_frequencies(&table.names()[frequency])?.recip(),
        );
        let damping_ratios = damping
            .map(|(column, over)| {
                non_negative(column, "write 0.02 for 2 % of critical damping")
                    .map(|values| scaled(values, over))
            })
            .transpose()?;
        // In percent it is the share of the mass that a mode moves.
        let mass = named(
            &table,
            &["modalmass", "modalmasses", "modalmasskg", "genmass", "generalizedmass", "generalisedmass"],
        )
        .find(|&column| !is_percent(&table, column) && !table.has_percent_sign(column));
        let mut warnings = table.warnings().to_vec();
        let may_be_mass = |&column: &usize| {
            let name = simplified(&table.names()[column]);
            name.contains("mass") && !name.contains(char::is_numeric) && !is_percent(&table, column)
        };
        let other_mass = (0..table.names().len())
            .find(may_be_mass)
            .filter(|_| mass.is_none())
            .map(|column| &table.names()[column]);
        warnings.extend(other_mass.map(|name| {
            format!(
                "the shapes are taken as mass-normalised; if {} holds their generalised masses, name it \
                 `modal_mass`",
                quoted(name)
            )
        }));
        let is_scaled = |&column: &usize| {
            let unit = table.unit(column).and_then(|text| text.parse::<Unit>().ok());
            unit.is_some_and(|unit| unit.in_si != 1.0 && unit.dimension != [0; 3]) && column != frequency
        };
        warnings.extend((0..table.names().len()).find(is_scaled).map(|column| {
            format!(
                "the unit of {} is not converted: shapes and masses must be in the model's units",
                quoted(&table.names()[column])
            )
        }));
        let masses = mass.map_or(Ok(vec![1.0; frequency_hz.len()]), |column| table.numbers(column))?;
        if let Some((line, mass)) = table.lines().zip(&masses).find(|(_, mass)| **mass <= 0.0) {
            return Err(Error::new(
                line,
                format!("the modal mass is {mass}, but must be positive"),
                "correct it",
            ));
        }
        let mut order: Vec<usize> = (0..frequency_hz.len()).collect();
        order.sort_by(|&a, &b| frequency_hz[a].total_cmp(&frequency_hz[b]));
        let sorted = |values: Vec<f64>| order.iter().map(|&row| values[row]).collect();
        let frequency_hz = sorted(frequency_hz);
        let damping_ratios = damping_ratios.map(sorted);
        Ok(Self {
            table,
            order,
            frequency_hz,
            damping_ratios,
            masses,
            reserved: [Some(frequency), damping.map(|found| found.0), mass],
            warnings,
        })
    }

    /// The natural frequencies, ascending.
    pub fn frequency_hz(&self) -> &[f64] {
        &self.frequency_hz
    }

    /// The damping ratios, if the table has them.
    pub fn damping_ratios(&self) -> Option<&[f64]> {
        self.damping_ratios.as_deref()
    }

    /// The labels of the degrees of freedom.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        let named = self.table.names().iter().enumerate();
        named.filter(|(column, _)| !self.reserved.contains(&Some(*column))).map(|(_, name)| name.as_str())
    }

    /// The column of the degree of freedom with this label, matched as by [`Table::column`].
    #[doc(hidden)]
    pub fn column_of(&self, label: &str) -> Option<usize> {
        self.table.column(label).ok().filter(|&column| !self.reserved.contains(&Some(column)))
    }

    /// The mass-normalised shape of every mode at one degree of freedom. A column such as `2-Z`
    /// gives the negative of its values for `2+Z`.
    ///
    /// # Errors
    ///
    /// If the label does not pick out one column, or a cell of it is not a finite number.
    pub fn shape(&self, label: &str) -> Result<Vec<f64>, Error> {
        let column = self.table.column(label)?;
        let values = self.table.numbers(column)?;
        let sign = label_sign(label) * label_sign(without_unit(&self.table.names()[column]));
        Ok(self.order.iter().map(|&row| sign * values[row] / self.masses[row].sqrt()).collect())
    }
}
