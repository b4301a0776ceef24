//! JSON lists of numbers, read in one pass.

/// A `u64` holds any number with so many digits.
const MAX_DIGITS: usize = 19;
const NEGATIVE_POWERS: [f64; MAX_DIGITS] = [
    1e0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-13, 1e-14, 1e-15,
    1e-16, 1e-17, 1e-18,
];

/// Fills `values` from the list at the start of `text`, and returns what follows it. The error is the text
/// from the first item that is no finite number.
pub fn read_list<'a>(text: &'a [u8], values: &mut Vec<f32>) -> Result<&'a [u8], &'a [u8]> {
    values.clear();
    let mut item = text.strip_prefix(b"[").ok_or(text)?.trim_ascii_start();
    if let [b']', tail @ ..] = item {
        return Ok(tail);
    }
    loop {
        let (value, len) = plain_number(item).or_else(|| any_number(item)).ok_or(item)?;
        let [separator @ (b',' | b']'), tail @ ..] = item[len..].trim_ascii_start() else { return Err(item) };
        values.push(value);
        if *separator == b']' {
            return Ok(tail);
        }
        item = tail.trim_ascii_start();
    }
}

/// A short number without an exponent, and its length.
#[inline]
fn plain_number(text: &[u8]) -> Option<(f32, usize)> {
    let mut mantissa = 0_u64;
    let mut end_of_digits = |mut at: usize| {
        while let Some(digit @ b'0'..=b'9') = text.get(at) {
            mantissa = mantissa.wrapping_mul(10).wrapping_add((digit - b'0').into());
            at += 1;
        }
        at
    };
    // The sign of a soft bit cannot be predicted, so no branch depends on it.
    let is_negative = *text.first()? == b'-';
    let start = usize::from(is_negative);
    let point = end_of_digits(start);
    let end = if text.get(point) == Some(&b'.') { end_of_digits(point + 1) } else { point };
    let decimals = end.saturating_sub(point + 1);
    if point == start || point - start + decimals > MAX_DIGITS || matches!(text.get(end), Some(b'e' | b'E')) {
        return None;
    }
    let magnitude = (mantissa as f64 * NEGATIVE_POWERS[decimals]) as f32;
    Some((f32::from_bits(magnitude.to_bits() | u32::from(is_negative) << 31), end))
}

fn any_number(text: &[u8]) -> Option<(f32, usize)> {
    let len =
        text.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E')).count();
    let value: f32 = str::from_utf8(&text[..len]).ok()?.parse().ok()?;
    value.is_finite().then_some((value, len))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_have_the_value_that_the_standard_library_gives() {
        let mut items = Vec::from(
            ["0", "-0", "127", "1e3", "-2.5E-7", "1e+38", "18446744073709551616"].map(String::from),
        );
        for n in 0..3000 {
            let value = f64::from(n).sin() * 10_f64.powi(n % 13 - 6);
            items.extend([format!("{value}"), format!("{value:.3}"), format!("{}", value as f32)]);
        }
        let mut values = Vec::new();
        assert_eq!(read_list(format!("[ {} ]}}", items.join(" , ")).as_bytes(), &mut values), Ok(&b"}"[..]));
        assert_eq!(values, Vec::from_iter(items.iter().map(|item| item.parse::<f32>().unwrap())));
    }

    #[test]
    fn the_first_bad_item_is_found() {
        for bad in ["1e39]", "null]", "-]", "1 2]", "1.2.3]", "]", "[2]]", "2"] {
            let mut values = Vec::new();
            assert_eq!(read_list(format!("[1,{bad}").as_bytes(), &mut values), Err(bad.as_bytes()));
            assert_eq!(values, [1.0]);
        }
    }
}
