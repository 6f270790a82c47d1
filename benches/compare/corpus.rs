//! The data to measure on.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

#[derive(Clone)]
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Programs that are members of other sets too.
const SHARED_PROGRAMS: [&str; 2] = ["ordinary/gdb.elf", "silesia/ooffice"];

/// Archives with repeats far apart.
const BACKUPS: [&str; 2] = ["large/gcc.tar", "large/releases.tar"];

/// Files whose times are summed. The name is one word, since commands use it.
pub struct Set {
    pub name: String,
    pub files: Vec<File>,
    pub sizes: Sizes,
}

/// How the sizes of a set's files make one figure.
#[derive(Clone, Copy, PartialEq)]
pub enum Sizes {
    Summed,
    /// Logs shrink so unevenly that a sum would show only the worst of them.
    GeometricMean,
}

impl Set {
    fn summed(name: &str, files: Vec<File>) -> Self {
        Self {
            name: name.into(),
            files,
            sizes: Sizes::Summed,
        }
    }

    pub fn of_one(name: &str, bytes: Vec<u8>) -> Self {
        let file = File {
            name: name.into(),
            bytes,
        };
        Self::summed(name, vec![file])
    }

    /// Takes the files of one folder out of `files`.
    fn take(files: &mut Vec<File>, folder: &str) -> Option<Self> {
        let prefix = format!("{folder}/");
        let files: Vec<_> = files
            .extract_if(.., |file| file.name.starts_with(&prefix))
            .collect();
        let name = match folder {
            // The whole corpus has twelve files, so the name says how many these are.
            "silesia" => format!("Silesia-{}", files.len()),
            _ => folder.into(),
        };
        (!files.is_empty()).then(|| Self::summed(&name, files))
    }

    pub fn joined(&self) -> Vec<u8> {
        self.files
            .iter()
            .flat_map(|file| &file.bytes)
            .copied()
            .collect()
    }

    pub fn each_file(&self) -> impl Iterator<Item = Self> {
        self.files
            .iter()
            .map(|file| Self::of_one(&file.name, file.bytes.clone()))
    }
}

pub struct Corpus {
    /// Data of all kinds: `silesia` and `ordinary`, or else the other files. There is at least one set.
    pub general: Vec<Set>,
    pub programs: Option<Set>,
    pub text: Option<Set>,
    pub numbers: Option<Set>,
    pub weights: Option<Set>,
    /// Archives and checkpoints, for far repeats and bases alone.
    pub large: Option<Set>,
    /// Real files of many kinds, in a folder for each.
    pub wide: Option<Set>,
    /// The files outside `general`, `numbers` and `weights`, for the rows of single files.
    pub others: Option<Set>,
}

impl Corpus {
    pub fn backups(&self) -> Option<Set> {
        let files = self.large.iter().flat_map(|set| &set.files);
        let files = Vec::from_iter(files.filter(|it| BACKUPS.contains(&&it.name[..])).cloned());
        (!files.is_empty()).then(|| Set::summed("backups", files))
    }

    pub fn load(folder: Option<&Path>) -> Result<Self> {
        let Some(folder) = folder else {
            return Ok(Self::generate());
        };
        let mut files = Vec::new();
        read_all(folder, "", &mut files).with_context(|| folder.display().to_string())?;
        ensure!(!files.is_empty(), "{} holds no data", folder.display());
        files.sort_by(|first, second| first.name.cmp(&second.name));
        let is_program =
            |name: &str| name.starts_with("programs/") || SHARED_PROGRAMS.contains(&name);
        let [programs, text] = [&is_program as &dyn Fn(&str) -> bool, &|name| {
            name.starts_with("text/")
        }]
        .map(|is_member| {
            let members = files.iter().filter(|file| is_member(&file.name));
            Some(Vec::from_iter(members.cloned())).filter(|members| !members.is_empty())
        });
        let mut take = |folder| Set::take(&mut files, folder);
        let mut general: Vec<_> = ["silesia", "ordinary"]
            .into_iter()
            .filter_map(&mut take)
            .collect();
        let (numbers, weights, large) = (take("numbers"), take("weights"), take("large"));
        let wide = take("wide");
        let mut others = Some(Set::summed("files", files));
        if general.is_empty() {
            general.extend(others.take().filter(|set| !set.files.is_empty()));
        }
        ensure!(
            !general.is_empty(),
            "{} needs a file outside `numbers`, `weights`, `large` and `wide`",
            folder.display()
        );
        Ok(Self {
            general,
            programs: programs.map(|files| Set::summed("programs", files)),
            text: text.map(|files| Set {
                sizes: Sizes::GeometricMean,
                ..Set::summed("text", files)
            }),
            numbers,
            weights,
            large,
            wide,
            others,
        })
    }

    /// The set for the rows that need only one.
    pub fn main(&self) -> &Set {
        &self.general[0]
    }

    /// `ordinary` if the corpus has it, or else the main set.
    pub fn everyday(&self) -> &Set {
        &self.general[self.general.len() - 1]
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
            general: vec![Set::summed(
                "generated",
                vec![file("text", text), file("log", log)],
            )],
            programs: None,
            text: None,
            numbers: None,
            weights: Some(Set::of_one("generated-bf16", weights)),
            large: None,
            wide: None,
            others: None,
        }
    }
}

pub fn random_bytes(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(7).fill(&mut bytes);
    bytes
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
