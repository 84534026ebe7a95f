//! The runs of a solver, and the expansion fitted to them.

use uq_pce::{Basis, CheckedFit, Error, Expansion, Input};

use crate::fault::{Fault, Place};
use crate::keys::Columns;

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Sparse,
    LeastSquares,
}

pub struct Fit {
    pub inputs: Vec<Input>,
    pub points: Columns,
    pub outputs: Columns,
    pub method: Method,
    pub degree: usize,
    pub q: f64,
    pub degree_place: Place,
}

impl Fit {
    /// The faults that show without fitting.
    pub fn check(&self) -> Result<(), Fault> {
        self.check_runs().map_err(|error| self.explain(error))
    }

    fn check_runs(&self) -> Result<(), Error> {
        let points = self.points.values.as_ref();
        let least_degree = if self.method == Method::Sparse { 1 } else { self.degree };
        let basis = Basis::hyperbolic(&self.inputs, least_degree, self.q)?;
        basis.check_points(points)?;
        Expansion::check_runs(points, self.outputs.values.as_ref())?;
        if self.method == Method::LeastSquares && basis.term_count() >= points.nrows() {
            return Err(Error::TooManyTerms { terms: basis.term_count(), points: points.nrows() });
        }
        Ok(())
    }

    pub fn checked(&self) -> Result<CheckedFit, Fault> {
        let points = self.points.values.as_ref();
        let outputs = self.outputs.values.as_ref();
        let fitted = match self.method {
            Method::Sparse => CheckedFit::sparse(&self.inputs, self.degree, self.q, points, outputs),
            Method::LeastSquares => Basis::hyperbolic(&self.inputs, self.degree, self.q)
                .and_then(|basis| CheckedFit::least_squares(&basis, points, outputs)),
        };
        fitted.map_err(|error| self.explain(error))
    }

    fn explain(&self, error: Error) -> Fault {
        match error {
            Error::Outside { point, input, value } => {
                let cause = format!("input \"{}\" is {value}, outside its law", self.points.names[input]);
                self.points.fault(Some(point), cause, "check the units and the law's bounds")
            }
            Error::Constant { output } => {
                let cause = format!(
                    "output \"{}\" is constant, so it has no variance to explain",
                    self.outputs.names[output]
                );
                self.outputs.fault(
                    None,
                    cause,
                    "check that the solver used the inputs, or remove it from `outputs`",
                )
            }
            Error::Repeated { point, .. } => self.points.fault(
                Some(point),
                error,
                "keep each run once; a larger design starts with the smaller one",
            ),
            _ => self
                .degree_place
                .fault(error, "add runs, lower `degree` or `q`, or take `method = \"sparse\"`"),
        }
    }
}
