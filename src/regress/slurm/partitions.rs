//! Whether the limits of a partition rule a job out, after slurm.conf(5).
//!
//! A job with a list of partitions has one reason, that of the last one tried, and `sbatch --test-only`
//! disregards these limits. So they are read from `scontrol show partition`.

/// What a pending job asks for, as `squeue` prints it.
#[derive(Default)]
pub struct Request {
    /// With commas between them.
    pub partitions: String,
    pub time: String,
    pub memory: String,
    pub account: String,
    pub qos: String,
}

/// What `squeue` prints for a field that is not set.
const UNSET: &str = "(null)";

impl Request {
    /// Whether none of its partitions can ever take it. `table` has a line for each partition, and `reason`
    /// is why the job is pending. A limit that cannot be read rules nothing out.
    pub fn fits_nowhere(&self, table: &str, reason: &str) -> bool {
        self.partitions.split(',').all(|name| {
            let line = table.lines().find(|line| field(line, "PartitionName") == Some(name));
            line.is_some_and(|line| self.breaks(line, reason))
        })
    }

    fn breaks(&self, partition: &str, reason: &str) -> bool {
        let limit = |key| field(partition, key);
        let exceeds = |key, asked: &str, read: fn(&str) -> Option<f64>| {
            limit(key).and_then(read).zip(read(asked)).is_some_and(|(most, asked)| asked > most)
        };
        let lists =
            |key, name: &str| limit(key).map(|list| list == "ALL" || list.split(',').any(|it| it == name));
        let bars =
            |allow, deny, name: &str| lists(allow, name) == Some(false) || lists(deny, name) == Some(true);
        // Later releases also allow the accounts below a listed one. They have no such sentence.
        let is_literal = self.account == UNSET || reason.starts_with("Job's account");
        exceeds("MaxTime", &self.time, seconds)
            || exceeds("MaxMemPerNode", &self.memory, megabytes)
            || limit("MinNodes").and_then(|nodes| nodes.parse::<u64>().ok()).is_some_and(|nodes| nodes > 1)
            || limit("MaxNodes") == Some("0")
            || (is_literal && bars("AllowAccounts", "DenyAccounts", &self.account))
            || (!self.qos.contains(',') && bars("AllowQos", "DenyQos", &self.qos))
    }
}

fn field<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    line.split_whitespace().find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
}

/// Reads `[[days-]hours:]minutes:seconds`.
fn seconds(time: &str) -> Option<f64> {
    if time == "UNLIMITED" {
        return Some(f64::INFINITY);
    }
    let parts = time.rsplit([':', '-']).zip([1.0, 60.0, 3600.0, 86400.0]);
    parts.map(|(part, unit)| Some(part.parse::<f64>().ok()? * unit)).sum()
}

fn megabytes(size: &str) -> Option<f64> {
    let units = [("M", 1), ("G", 1 << 10), ("T", 1 << 20), ("", 1)];
    let (number, unit) =
        units.into_iter().find_map(|(suffix, unit)| Some((size.strip_suffix(suffix)?, unit)))?;
    Some(number.parse::<f64>().ok()? * f64::from(unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    const TABLE: &str = "\
PartitionName=short AllowAccounts=ALL AllowQos=ALL MaxTime=00:10:00 MinNodes=0 MaxMemPerNode=UNLIMITED
PartitionName=long AllowAccounts=ALL AllowQos=ALL MaxTime=1-00:00:00 MinNodes=0 MaxMemPerNode=UNLIMITED
PartitionName=chip AllowAccounts=chip,soc AllowQos=ALL MaxTime=UNLIMITED MinNodes=0
PartitionName=closed DenyAccounts=team AllowQos=ALL MaxTime=UNLIMITED MinNodes=0
PartitionName=wide AllowAccounts=ALL MaxTime=UNLIMITED MinNodes=2
PartitionName=lean AllowAccounts=ALL MaxTime=UNLIMITED MinNodes=0 MaxMemPerNode=2000
PartitionName=gold AllowAccounts=ALL AllowQos=gold MaxTime=UNLIMITED MinNodes=0";

    #[test]
    fn one_partition_that_may_take_a_job_is_enough() {
        let fits_nowhere = |partitions: &str, time: &str| {
            let [partitions, time, memory, account, qos] =
                [partitions, time, "2G", "team", "normal"].map(String::from);
            Request { partitions, time, memory, account, qos }
                .fits_nowhere(TABLE, "Job's account not permitted")
        };
        assert!(fits_nowhere("short,chip,closed,wide,lean,gold", "30:00"));
        assert!(fits_nowhere("short,long", "1-00:01:00"));
        assert!(!fits_nowhere("short,long", "23:00:00"));
        assert!(!fits_nowhere("short,unlisted", "30:00"));
        assert!(!fits_nowhere("short", "NOT_SET"));
    }
}
