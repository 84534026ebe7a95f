//! What plots and reports must do with awkward data.

use uq_report::*;

/// The points of the first series, in tenths of a pixel.
fn drawn(plot: &Plot) -> Vec<(i32, i32)> {
    let svg = plot.to_svg();
    let path =
        svg.split("scale(.1)").nth(1).unwrap().split("d=\"M").nth(1).unwrap().split('"').next().unwrap();
    path.split(' ')
        .map(|word| word.parse().unwrap())
        .collect::<Vec<i32>>()
        .chunks(2)
        .map(|p| (p[0], p[1]))
        .collect()
}

#[test]
fn decades_are_evenly_spaced_and_labelled() {
    let plot = Plot::new("", "", "").log_y().line("", Colour::Ink, &[0.0, 1.0, 2.0], &[1e-9, 1e-7, 1e-5]);
    let points = drawn(&plot);
    assert!((points[0].1 - 2 * points[1].1 + points[2].1).abs() <= 2 && points[2].1 < points[0].1);
    assert!(plot.to_svg().contains(">1e-8<"));
}

#[test]
fn thinning_a_long_curve_keeps_its_spike() {
    let x: Vec<f64> = (0..100_000).map(f64::from).collect();
    let y: Vec<f64> = x.iter().map(|&x| f64::from(x == 54_321.0)).collect();
    let points = drawn(&Plot::new("", "", "").line("", Colour::Ink, &x, &y));
    assert!(points.len() < 2000 && points.iter().any(|point| point.1 < points[0].1 - 2000));
}

#[test]
fn degenerate_data_leave_no_trace_of_nan() {
    for y in [[0.0; 2], [5.0; 2], [f64::NAN, 1.0], [f64::INFINITY, -1.0], [1e-320, 0.0], [f64::MAX, f64::MIN]]
    {
        let plot = Plot::new("", "", "").line("a", Colour::Ink, &[1.0, 1.0], &y).band(
            "b",
            Colour::Blue,
            &[],
            &y,
            &y,
        );
        for svg in [plot.to_svg(), plot.log_x().log_y().to_svg()] {
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{y:?}");
        }
    }
}

#[test]
fn names_stay_text() {
    let name = "<script>\"&\u{1}";
    let mut report = Report::new(name);
    report.figure(&Plot::new(name, name, name).dots(name, Colour::Ink, &[1.0], &[1.0]).to_svg(), name);
    report.table(&[name], &[vec![name.into()]]);
    report.heading(name);
    report.paragraph(name);
    report.warning(name);
    let html = report.to_html();
    assert!(!html.contains("<script") && !html.contains('\u{1}'));
    assert_eq!(html.matches("&lt;script&gt;&quot;&amp;").count(), 13);
}
