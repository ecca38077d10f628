//! Numbers as people and spreadsheets write them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    fn symbol(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    pub(crate) fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }
}

/// How a number depends on the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    /// Both marks give the same value: `12`.
    Either,
    /// The other mark gives none: `1.5`.
    Only,
    /// The other mark gives another: `1.234`.
    Ambiguous,
}

/// Reads trimmed, non-empty text.
pub(crate) fn parse(text: &str, decimal: DecimalMark) -> Option<(f64, Reading)> {
    if decimal == DecimalMark::Point
        && let Ok(number) = fast_float2::parse::<f64, _>(text)
    {
        let reading = match text.bytes().position(|byte| byte == b'.') {
            None => Reading::Either,
            Some(point) if text.len() == point + 4 && formatted(text, decimal.other()).is_some() => {
                Reading::Ambiguous
            }
            Some(_) => Reading::Only,
        };
        return number.is_finite().then_some((number, reading));
    }
    let number = formatted(text, decimal)?;
    let reading = match formatted(text, decimal.other()) {
        None => Reading::Only,
        Some(other) if other == number => Reading::Either,
        Some(_) => Reading::Ambiguous,
    };
    Some((number, reading))
}

/// The number that `bytes` begin with and its length, if it has so many places that it has only one reading.
///
/// Its text need not be kept: with no zero to lose at either end, as a label it has the same digits, up to 15.
#[inline]
pub(crate) fn long_fraction(bytes: &[u8]) -> Option<(f64, usize)> {
    const FEWEST_PLACES: usize = 10;
    let (number, length) = fast_float2::parse_partial::<f64, _>(bytes).ok()?;
    let point = bytes[..length].iter().position(|&byte| byte == b'.')?;
    let has_places = length - point > FEWEST_PLACES;
    let is_padded = matches!(bytes[..length], [b'0', b'0'..=b'9', ..] | [.., b'0']);
    (has_places && !is_padded && number.is_finite()).then_some((number, length))
}

pub(crate) fn is_placeholder(text: &str) -> bool {
    matches!(text, "." | ".." | "..." | "...." | "…" | "·" | ":" | "x" | "X" | "×")
}

/// Takes signs, currency symbols, accountants' brackets and dashes, percentages and thousands separators.
fn formatted(text: &str, decimal: DecimalMark) -> Option<f64> {
    let text = bare(text.strip_prefix('\'').unwrap_or(text));
    if text.starts_with(char::is_alphabetic) {
        return None; // the quick way out for labels
    }
    if matches!(text, "-" | "--" | "–" | "—" | "−" | "－") {
        return Some(0.0);
    }
    let (text, shift) = match text.strip_suffix('%') {
        Some(rest) => (bare(rest), -2),
        None => (text, 0),
    };
    let (text, sign) = unsigned(text);
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, exponent.parse::<i16>().ok()?),
        None => (text, 0),
    };
    let (whole, fraction) = mantissa.split_once(decimal.symbol()).unwrap_or((mantissa, ""));
    let is_separator =
        |c: char| c == decimal.other().symbol() || c.is_whitespace() || matches!(c, '\'' | '’');
    let groups: Vec<&str> = whole.split(is_separator).collect();
    let all_digits =
        groups.iter().chain([&fraction]).all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    let exponent = i32::from(exponent) + shift;
    let number: f64 = format!("{}.{fraction}e{exponent}", groups.concat()).parse().ok()?;
    (are_thousands(&groups) && all_digits && number.is_finite()).then_some(sign * number)
}

/// Without spaces and currency symbols at either end.
fn bare(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '$' | '€' | '£' | '¥'))
}

/// The text without its sign, and that sign. Triangles are Japan's minus.
fn unsigned(text: &str) -> (&str, f64) {
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    match bracketed.or(text.strip_prefix(['-', '−', '–', '▲', '△'])).or(text.strip_suffix('-')) {
        Some(rest) => (bare(rest), -1.0),
        None => (text.strip_prefix('+').unwrap_or(text), 1.0),
    }
}

/// Whether separators could have left these groups of digits. Inner groups of two are the Indian style.
fn are_thousands(groups: &[&str]) -> bool {
    let [first, inner @ .., last] = groups else { return true };
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
    let even = |width: usize| inner.iter().all(|group| group.len() == width);
    leads && last.len() == 3 && (even(3) || even(2))
}

#[cfg(test)]
mod tests {
    use super::{DecimalMark::*, Reading::*, parse};

    #[test]
    fn spellings_give_their_value() {
        let cases = [
            ("12", Point, 12.0, Either),
            ("1.5", Point, 1.5, Only),
            ("0.123", Point, 0.123, Only),
            ("1.234", Point, 1.234, Ambiguous),
            ("1.234", Comma, 1234.0, Ambiguous),
            ("1,234.5", Point, 1234.5, Only),
            ("1.234,5", Comma, 1234.5, Only),
            ("1\u{a0}234,5", Comma, 1234.5, Only),
            ("1'234", Point, 1234.0, Either),
            ("12,34,567", Point, 1_234_567.0, Only),
            ("1,5E-3", Comma, 0.0015, Only),
            ("($1,200.50)", Point, -1200.5, Only),
            ("−30 %", Point, -0.3, Either),
            ("–", Comma, 0.0, Either),
        ];
        for (text, decimal, value, reading) in cases {
            assert_eq!(parse(text, decimal), Some((value, reading)), "{text}");
        }
    }

    #[test]
    fn other_text_is_no_number() {
        for text in
            ["NA", "nan", "inf", "1e999", "1,5", "1.2.3", "#DIV/0!", "12 kg", "..", ".", "1 2", "%", "$"]
        {
            assert_eq!(parse(text, Point), None, "{text}");
        }
    }
}
