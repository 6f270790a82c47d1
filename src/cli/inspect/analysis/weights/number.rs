//! A weight as people type it: `3`, `0.25`, `0,25`, `1e-6`, `1/4` or `25%`.

use num_integer::Integer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberError {
    Negative,
    Unreadable,
    OutOfRange,
}

/// A number that is not negative.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub approximate: f64,
    /// Present if both parts fit.
    exact: Option<Fraction>,
}

/// In lowest terms.
#[derive(Clone, Copy, Debug)]
struct Fraction {
    numerator: u128,
    denominator: u128,
}

impl Number {
    pub fn parse(text: &str) -> Result<Self, NumberError> {
        let (dividend, divisor) = match text.strip_suffix('%') {
            Some(percentage) => (percentage, "100"),
            None => text.split_once('/').unwrap_or((text, "1")),
        };
        let (dividend, divisor) = (Self::decimal(dividend)?, Self::decimal(divisor)?);
        if divisor.approximate == 0.0 {
            return Err(NumberError::Unreadable);
        }
        let approximate = dividend.approximate / divisor.approximate;
        if dividend.approximate > 0.0 && !approximate.is_normal() {
            return Err(NumberError::OutOfRange);
        }
        let exact = (dividend.exact.zip(divisor.exact)).and_then(|(a, b)| a.divided_by(b));
        Ok(Self { approximate, exact })
    }

    fn decimal(text: &str) -> Result<Self, NumberError> {
        // Text pasted from a typeset page has a true minus sign.
        let text = text.trim().replace('−', "-").replace(',', ".");
        let value: f64 = text.parse().map_err(|_| NumberError::Unreadable)?;
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let exact = match digits {
            // "inf" and "nan" are numbers only to a computer.
            _ if !digits.contains(|c: char| c.is_ascii_digit()) => {
                return Err(NumberError::Unreadable);
            }
            _ if !digits.contains(|c| matches!(c, '1'..='9')) => Some(Fraction::new(0, 1)),
            _ if value.is_sign_negative() => return Err(NumberError::Negative),
            _ if !value.is_normal() => return Err(NumberError::OutOfRange),
            _ => Fraction::of_decimal(digits, exponent),
        };
        // Zero may be written with a sign.
        let approximate = value.abs();
        Ok(Self { approximate, exact })
    }

    /// The number as a 64-bit count, if it is one.
    pub fn as_count(self) -> Option<u64> {
        let whole = self.exact.filter(|exact| exact.denominator == 1)?;
        whole.numerator.try_into().ok()
    }
}

impl Fraction {
    fn new(numerator: u128, denominator: u128) -> Self {
        let common = numerator.gcd(&denominator);
        Self {
            numerator: numerator / common,
            denominator: denominator / common,
        }
    }

    fn of_decimal(digits: &str, exponent: &str) -> Option<Self> {
        let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
        let significand: u128 = format!("{whole}{decimals}").parse().ok()?;
        let places = i32::try_from(decimals.len()).ok()?;
        let exponent = exponent.parse::<i32>().ok()?.checked_sub(places)?;
        let power = 10u128.checked_pow(exponent.unsigned_abs())?;
        Some(match exponent {
            ..0 => Self::new(significand, power),
            0.. => Self::new(significand.checked_mul(power)?, 1),
        })
    }

    fn divided_by(self, divisor: Self) -> Option<Self> {
        Some(Self::new(
            self.numerator.checked_mul(divisor.denominator)?,
            self.denominator.checked_mul(divisor.numerator)?,
        ))
    }
}

/// A negative number is one too, so that it is refused for the right cause.
pub fn is_number(text: &str) -> bool {
    !matches!(Number::parse(text.trim()), Err(NumberError::Unreadable))
}

/// The numerators of `numbers` over their least common denominator, if these and their sum fit.
pub fn exact_proportions(numbers: &[Number]) -> Option<Vec<u128>> {
    let fractions: Vec<_> = numbers.iter().map(|n| n.exact).collect::<Option<_>>()?;
    let common = fractions.iter().try_fold(1u128, |common, fraction| {
        common.checked_mul(fraction.denominator / common.gcd(&fraction.denominator))
    })?;
    let scaled: Vec<_> = (fractions.iter())
        .map(|fraction| (common / fraction.denominator).checked_mul(fraction.numerator))
        .collect::<Option<_>>()?;
    scaled.iter().copied().try_fold(0, u128::checked_add)?;
    Some(scaled)
}
