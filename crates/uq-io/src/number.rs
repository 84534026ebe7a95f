/// A number as programs and people write it: Fortran's `1.5D+3` and `1.5-100`, and a typographic
/// minus. NaN and infinity parse too, so that the caller can name them.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let mut plain = text.replace(['D', 'd'], "e").replace('\u{2212}', "-");
        let sign = plain
            .rfind(['+', '-'])
            .filter(|&at| at > 0 && plain.len() - at == 4 && plain[..at].contains('.'));
        if let Some(at) = sign.filter(|_| !plain.contains(['e', 'E'])) {
            plain.insert(at, 'e');
        }
        plain.parse().ok()
    })
}
