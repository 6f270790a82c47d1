//! The templates of method 10, which print its numbers.

use anyhow::{Result, ensure};

use super::conventions::Reader;

#[derive(Default)]
pub struct Template {
    prefix: Vec<u8>,
    suffix: Vec<u8>,
    least_leading: usize,
    /// The point, the most digits and the least.
    fraction: Option<(u8, usize, usize)>,
    /// The separator, the digits and the radix.
    groups: Vec<(Vec<u8>, usize, u64)>,
}

fn read_byte(reader: &mut Reader, most: usize) -> Result<usize> {
    let number = reader.byte()?.into();
    ensure!(number <= most, "{number} is over its limit of {most}");
    Ok(number)
}

pub fn read_affix(reader: &mut Reader, most: usize) -> Result<Vec<u8>> {
    let length = read_byte(reader, most)?;
    Ok(reader.bytes(length as u64)?.to_vec())
}

/// 0 has no digits of its own.
fn digits(number: u64, width: usize) -> Vec<u8> {
    let own = number.to_string();
    format!("{:0>width$}", own.trim_start_matches('0')).into_bytes()
}

impl Template {
    pub fn read(reader: &mut Reader) -> Result<Self> {
        let flags = read_byte(reader, 4 * 8 + 3)?;
        let mut template = Self {
            least_leading: read_byte(reader, 19)?,
            ..Self::default()
        };
        if flags & 1 != 0 {
            (template.prefix, template.suffix) = (read_affix(reader, 32)?, read_affix(reader, 32)?);
        }
        if flags & 2 != 0 {
            let (point, most) = (reader.byte()?, read_byte(reader, 18)?);
            template.fraction = Some((point, most, read_byte(reader, most)?));
        }
        for _ in 0..flags / 4 {
            let separator = read_affix(reader, 8)?;
            let width = read_byte(reader, 8 - separator.len())?;
            let radix = reader.varint_at_most(10u64.pow(width as u32))?;
            ensure!(radix > 0, "a radix is 0");
            template.groups.push((separator, width, radix));
        }
        Ok(template)
    }

    pub fn print(&self, key: i64) -> Vec<u8> {
        let (mut rest, mut backwards) = (key.unsigned_abs(), vec![self.suffix.clone()]);
        if let Some((point, most, least)) = self.fraction {
            let unit = 10u64.pow(most as u32);
            let mut fraction = digits(rest % unit, most);
            while fraction.len() > least && fraction.ends_with(b"0") {
                fraction.pop();
            }
            if !fraction.is_empty() {
                backwards.extend([fraction, vec![point]]);
            }
            rest /= unit;
        }
        for (separator, width, radix) in self.groups.iter().rev() {
            backwards.extend([digits(rest % radix, *width), separator.clone()]);
            rest /= radix;
        }
        let sign = b"-".repeat((key < 0).into());
        backwards.extend([digits(rest, self.least_leading), sign, self.prefix.clone()]);
        backwards.into_iter().rev().flatten().collect()
    }
}
