//! Numbers as people and spreadsheets write them.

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
pub(crate) fn parse(text: &str, decimal: u8) -> Option<(f64, Reading)> {
    if decimal == b'.'
        && let Ok(number) = text.parse::<f64>()
    {
        let reading = match text.bytes().position(|byte| byte == b'.') {
            None => Reading::Either,
            Some(point) if text.len() == point + 4 && formatted(text, b',').is_some() => Reading::Ambiguous,
            Some(_) => Reading::Only,
        };
        return number.is_finite().then_some((number, reading));
    }
    let number = formatted(text, decimal)?;
    let reading = match formatted(text, other_mark(decimal)) {
        None => Reading::Only,
        Some(other) if other == number => Reading::Either,
        Some(_) => Reading::Ambiguous,
    };
    Some((number, reading))
}

fn other_mark(decimal: u8) -> u8 {
    if decimal == b'.' { b',' } else { b'.' }
}

/// Takes signs, currency symbols, accountants' brackets and dashes, percentages and thousands separators.
fn formatted(text: &str, decimal: u8) -> Option<f64> {
    fn bare(text: &str) -> &str {
        text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '$' | '€' | '£' | '¥'))
    }
    let text = bare(text.strip_prefix('\'').unwrap_or(text));
    if matches!(text, "-" | "--" | "–" | "—" | "−") {
        return Some(0.0);
    }
    let (text, percent) = text.strip_suffix('%').map_or((text, false), |rest| (bare(rest), true));
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let (text, sign) = match bracketed.or(text.strip_prefix(['-', '−', '–'])).or(text.strip_suffix('-')) {
        Some(rest) => (bare(rest), -1.0),
        None => (text.strip_prefix('+').unwrap_or(text), 1.0),
    };
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, exponent.parse::<i16>().ok()?),
        None => (text, 0),
    };
    let (whole, fraction) = mantissa.split_once(char::from(decimal)).unwrap_or((mantissa, ""));
    let separator =
        |c: char| c == char::from(other_mark(decimal)) || c.is_whitespace() || matches!(c, '\'' | '’');
    let groups: Vec<&str> = whole.split(separator).collect();
    let grouped = match groups.as_slice() {
        // Inner groups of two are the Indian style.
        [first, inner @ .., last] => {
            let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
            let even = |width: usize| inner.iter().all(|group| group.len() == width);
            leads && last.len() == 3 && (even(3) || even(2))
        }
        _ => true,
    };
    let digits =
        groups.iter().chain([&fraction]).all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    let exponent = i32::from(exponent) - if percent { 2 } else { 0 };
    let number: f64 = format!("{}.{fraction}e{exponent}", groups.concat()).parse().ok()?;
    (grouped && digits && number.is_finite()).then_some(sign * number)
}

#[cfg(test)]
mod tests {
    use super::{Reading::*, parse};

    #[test]
    fn spellings_give_their_value() {
        let cases = [
            ("12", b'.', 12.0, Either),
            ("1.5", b'.', 1.5, Only),
            ("0.123", b'.', 0.123, Only),
            ("1.234", b'.', 1.234, Ambiguous),
            ("1.234", b',', 1234.0, Ambiguous),
            ("1,234.5", b'.', 1234.5, Only),
            ("1.234,5", b',', 1234.5, Only),
            ("1\u{a0}234,5", b',', 1234.5, Only),
            ("1'234", b'.', 1234.0, Either),
            ("12,34,567", b'.', 1_234_567.0, Only),
            ("1,5E-3", b',', 0.0015, Only),
            ("($1,200.50)", b'.', -1200.5, Only),
            ("−30 %", b'.', -0.3, Either),
            ("–", b',', 0.0, Either),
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
            assert_eq!(parse(text, b'.'), None, "{text}");
        }
    }
}
