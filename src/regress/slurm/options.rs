//! Reads the user's options of `sbatch`, where the other Slurm programs must agree with them.

use std::env;

pub struct Spelling {
    /// What comes before the value.
    flags: &'static [&'static str],
    /// The first that is set counts, unless a flag is given.
    variables: &'static [&'static str],
}

pub const CLUSTERS: Spelling = Spelling {
    flags: &["--clusters=", "--cluster=", "-M"],
    variables: &["SLURM_CLUSTERS", "SBATCH_CLUSTERS"],
};
pub const PARTITION: Spelling = Spelling { flags: &["--partition=", "-p"], variables: &["SBATCH_PARTITION"] };
pub const QOS: Spelling = Spelling { flags: &["--qos=", "-q"], variables: &["SBATCH_QOS"] };

impl Spelling {
    /// Of a repeated option the last counts.
    pub fn value(&self, arguments: &[String]) -> Option<String> {
        let given = arguments
            .iter()
            .rev()
            .find_map(|word| self.flags.iter().find_map(|flag| word.strip_prefix(flag)));
        let value =
            given.map(String::from).or_else(|| self.variables.iter().find_map(|name| env::var(name).ok()));
        value.filter(|value| !value.is_empty())
    }
}
