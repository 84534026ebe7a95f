use crate::text::escaped;

const STYLE: &str = "\
body{font:16px/1.5 system-ui,sans-serif;color:#1b1f24;background:#fff;max-width:52rem;margin:2rem \
                     auto;padding:0 \
                     1rem}h1{font-size:1.7rem;overflow-wrap:anywhere}h2{font-size:1.25rem;margin-top:2.2rem;\
                     border-bottom:1px solid #d5dae0}figure{margin:1.5rem \
                     0;break-inside:avoid}figcaption{color:#57606a;font-size:.9rem}svg{width:100%;min-width:\
                     34rem;height:auto}figure{overflow-x:auto}.short{white-space:nowrap}@media(max-width:\
                     40rem){td:not(.short){min-width:12rem}}.table{overflow-x:auto;margin:1rem \
                     0}table{border-collapse:collapse;font-size:.93rem;font-variant-numeric:tabular-nums}th,\
                     td{text-align:left;vertical-align:top;padding:.25rem 1.4rem .25rem 0;border-bottom:1px \
                     solid #e6e9ed}.warning{background:#fff6e5;border-left:4px solid #d55e00;padding:.5rem \
                     .9rem;margin:.6rem 0}";

/// A page built from top to bottom. All text is escaped.
///
/// ```
/// let mut report = uq_report::Report::new("Bracket");
/// report.paragraph("The first mode is < 50 Hz.");
/// assert!(report.to_html().contains("The first mode is &lt; 50 Hz."));
/// ```
#[derive(Clone, Debug)]
pub struct Report {
    title: String,
    body: String,
}

impl Report {
    /// An empty report.
    pub fn new(title: &str) -> Self {
        Self { title: escaped(title), body: String::new() }
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) {
        self.body += &format!("<h2>{}</h2>\n", escaped(text));
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", escaped(text));
    }

    /// Adds a highlighted warning.
    pub fn warning(&mut self, text: &str) {
        self.body += &format!("<p class=\"warning\"><b>Warning.</b> {}</p>\n", escaped(text));
    }

    /// Adds a table; an empty header is left out.
    pub fn table(&mut self, header: &[impl AsRef<str>], rows: &[Vec<String>]) {
        self.body += "<div class=\"table\"><table>\n";
        if !header.is_empty() {
            self.row("th", header);
        }
        rows.iter().for_each(|row| self.row("td", row));
        self.body += "</table></div>\n";
    }

    /// Adds a figure. `svg` is trusted markup, such as that of [`Plot::to_svg`](crate::Plot::to_svg).
    pub fn figure(&mut self, svg: &str, caption: &str) {
        self.body.extend(["<figure>", svg, "<figcaption>", &escaped(caption), "</figcaption></figure>\n"]);
    }

    /// Adds the content of another report, without its title.
    pub fn append(&mut self, other: &Self) {
        self.body += &other.body;
    }

    /// The whole page.
    pub fn to_html(&self) -> String {
        let Self { title, body } = self;
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n\
             <title>{title}</title>\n<style>{STYLE}</style>\n<h1>{title}</h1>\n{body}</html>\n"
        )
    }

    fn row(&mut self, tag: &str, cells: &[impl AsRef<str>]) {
        // Numbers and names stay on one line.
        let class = |text: &str| if text.chars().count() <= 16 { " class=\"short\"" } else { "" };
        let cells: String = cells
            .iter()
            .map(AsRef::as_ref)
            .map(|text| format!("<{tag}{}>{}</{tag}>", class(text), escaped(text)))
            .collect();
        self.body += &format!("<tr>{cells}</tr>\n");
    }
}
