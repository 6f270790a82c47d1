//! The data to measure on.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

pub struct Corpus {
    /// The files whose sizes and times are summed for the headline figures.
    pub main: Vec<File>,
    /// These only get a line of their own.
    pub others: Vec<File>,
}

impl Corpus {
    pub fn load(folder: Option<&Path>) -> Result<Self> {
        let Some(folder) = folder else {
            return Ok(Self::generate());
        };
        let mut files = Vec::new();
        read_all(folder, "", &mut files).with_context(|| folder.display().to_string())?;
        ensure!(!files.is_empty(), "{} holds no data", folder.display());
        files.sort_by(|first, second| first.name.cmp(&second.name));
        let has_silesia = folder.join("silesia").is_dir();
        let (main, others) = files
            .into_iter()
            .partition(|file| !has_silesia || file.name.starts_with("silesia/"));
        Ok(Self { main, others })
    }

    fn generate() -> Self {
        const SIZE: usize = 8 << 20;
        let mut rng = fastrand::Rng::with_seed(7);
        let mut skewed = |limit: f64| (limit.powf(rng.f64()) - 1.0) as usize;
        let words: Vec<Vec<u8>> = (0..20_000)
            .map(|_| {
                (0..2 + skewed(12.0))
                    .map(|_| b'a' + skewed(27.0) as u8)
                    .chain([b' '])
                    .collect()
            })
            .collect();
        let text = (0..)
            .flat_map(|_| words[skewed(20_000.0)].clone())
            .take(SIZE)
            .collect();
        let log = (0u64..)
            .flat_map(|line| {
                format!(
                    "{} GET /item/{} 200 {}\n",
                    1_700_000_000 + line / 9,
                    skewed(1e5),
                    skewed(1e4)
                )
                .into_bytes()
            })
            .take(SIZE)
            .collect();
        let mut bell = || (0..6).map(|_| rng.f32() - 0.5).sum::<f32>() * 0.05;
        let weights = (0..SIZE / 2)
            .flat_map(|_| ((bell().to_bits() >> 16) as u16).to_le_bytes())
            .collect();
        let file = |name: &str, bytes| File {
            name: name.into(),
            bytes,
        };
        Self {
            main: vec![file("text", text), file("log", log)],
            others: vec![file("bf16", weights)],
        }
    }
}

fn read_all(folder: &Path, prefix: &str, files: &mut Vec<File>) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            read_all(&entry.path(), &format!("{name}/"), files)?;
        } else if entry.metadata()?.len() > 0 && !name.ends_with("SUM") {
            files.push(File {
                name,
                bytes: fs::read(entry.path())?,
            });
        }
    }
    Ok(())
}
