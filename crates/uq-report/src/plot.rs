/// The colours of series, which readers with any common colour blindness can tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are the colours")]
pub enum Colour {
    Ink,
    Grey,
    Blue,
    Orange,
    Green,
    Purple,
}

impl Colour {
    /// The colours to give in turn to series of equal standing.
    pub const SERIES: &[Self] = &[Self::Blue, Self::Orange, Self::Green, Self::Purple, Self::Grey, Self::Ink];
    #[doc(hidden)]
    pub fn code(self) -> &'static str {
        match self {
            Self::Ink => "#1b1f24",
            Self::Grey => "#9aa3ad",
            Self::Blue => "#0072b2",
            Self::Orange => "#d55e00",
            Self::Green => "#009e73",
            Self::Purple => "#cc79a7",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub enum Mark {
    Line,
    Dots,
    Band,
    /// Pairs of points.
    Segments,
    /// Pairs of opposite corners.
    Boxes,
}

#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Series {
    pub label: String,
    pub colour: Colour,
    pub mark: Mark,
    pub points: Vec<(f64, f64)>,
    /// The lower edge of a band, whose upper edge is `points`.
    pub floor: Vec<(f64, f64)>,
}

/// A plot of series against one pair of axes, drawn in the order added.
///
/// Series with an empty label stay out of the legend. Points that are not finite are left out, and
/// where the slices of a series differ in length the shortest counts.
///
/// ```
/// use uq_report::{Colour, Plot};
///
/// let plot = Plot::new("Tip response", "Frequency (Hz)", "Displacement (m)").log_y();
/// let svg = plot.line("nominal", Colour::Blue, &[1.0, 2.0, 3.0], &[1e-3, 1e-1, 1e-4]).to_svg();
/// assert!(svg.starts_with("<svg") && svg.contains("Tip response"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot {
    pub(crate) title: String,
    pub(crate) labels: [String; 2],
    pub(crate) log: [bool; 2],
    pub(crate) to_scale: bool,
    /// Panels of small dots, without grid lines.
    pub(crate) is_grid: bool,
    pub(crate) row_names: Vec<String>,
    pub(crate) series: Vec<Series>,
}

/// What another program needs to draw a plot.
#[doc(hidden)]
pub struct Parts<'a> {
    pub title: &'a str,
    pub labels: &'a [String; 2],
    pub log: [bool; 2],
    pub to_scale: bool,
    pub row_names: &'a [String],
    pub series: &'a [Series],
}

impl Plot {
    /// An empty plot with linear axes.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self {
            title: title.into(),
            labels: [x_label.into(), y_label.into()],
            log: [false; 2],
            to_scale: false,
            is_grid: false,
            row_names: Vec::new(),
            series: Vec::new(),
        }
    }

    /// Makes the horizontal axis logarithmic.
    pub fn log_x(mut self) -> Self {
        self.log[0] = true;
        self
    }

    /// Makes the vertical axis logarithmic. It spans twelve decades at most; lower values, zero
    /// included, are drawn on its edge.
    pub fn log_y(mut self) -> Self {
        self.log[1] = true;
        self
    }

    /// Makes it a drawing: both directions at one scale, and no axes.
    pub fn drawing(mut self) -> Self {
        self.to_scale = true;
        self
    }

    /// Makes the vertical axis a list of names, at 0, 1, 2 and so on from the top.
    pub fn rows(mut self, names: &[impl AsRef<str>]) -> Self {
        self.row_names = names.iter().map(|name| name.as_ref().into()).collect();
        self
    }

    /// Adds straight lines, each from one point to another.
    pub fn segments(self, label: &str, colour: Colour, ends: &[[[f64; 2]; 2]]) -> Self {
        self.with(label, colour, Mark::Segments, corners(ends), Vec::new())
    }

    /// Adds translucent rectangles, each by two opposite corners.
    pub fn boxes(self, label: &str, colour: Colour, opposite: &[[[f64; 2]; 2]]) -> Self {
        self.with(label, colour, Mark::Boxes, corners(opposite), Vec::new())
    }

    /// Adds a curve.
    pub fn line(self, label: &str, colour: Colour, x: &[f64], y: &[f64]) -> Self {
        self.with(label, colour, Mark::Line, pairs(x, y), Vec::new())
    }

    /// Adds separate points.
    pub fn dots(self, label: &str, colour: Colour, x: &[f64], y: &[f64]) -> Self {
        self.with(label, colour, Mark::Dots, pairs(x, y), Vec::new())
    }

    /// Adds the region between two curves.
    pub fn band(self, label: &str, colour: Colour, x: &[f64], lower: &[f64], upper: &[f64]) -> Self {
        self.with(label, colour, Mark::Band, pairs(x, upper), pairs(x, lower))
    }

    /// The plot as an SVG document.
    #[must_use]
    pub fn to_svg(&self) -> String {
        crate::svg::render(self)
    }

    #[doc(hidden)]
    pub fn parts(&self) -> Parts<'_> {
        let Self { title, labels, log, to_scale, row_names, series, .. } = self;
        Parts { title, labels, log: *log, to_scale: *to_scale, row_names, series }
    }

    fn with(
        mut self,
        label: &str,
        colour: Colour,
        mark: Mark,
        points: Vec<(f64, f64)>,
        floor: Vec<(f64, f64)>,
    ) -> Self {
        self.series.push(Series { label: label.into(), colour, mark, points, floor });
        self
    }
}

fn corners(ends: &[[[f64; 2]; 2]]) -> Vec<(f64, f64)> {
    let finite = ends.iter().filter(|ends| ends.as_flattened().iter().all(|value| value.is_finite()));
    finite.flatten().map(|&[x, y]| (x, y)).collect()
}

fn pairs(x: &[f64], y: &[f64]) -> Vec<(f64, f64)> {
    x.iter().copied().zip(y.iter().copied()).filter(|(x, y)| x.is_finite() && y.is_finite()).collect()
}
