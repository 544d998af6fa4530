//! What the reason for a pending job means, after Slurm's page "Job Reason Codes" and the sentences that
//! `slurmctld` gives in place of a code.

/// Whether a pending job will start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outlook {
    /// It waits its turn.
    Routine,
    /// It waits for a limit to ease, for a node or a partition to come back, or for someone to release it.
    Delayed,
    /// Its partition lacks nodes now, or takes no job of its size.
    Doubtful,
    /// A partition or a QOS will never take it. Of a list of those, Slurm speaks of only one.
    Refused,
    /// It will never start anywhere.
    Hopeless,
}

/// The first pattern that matches counts. Any other reason, be it one that a later Slurm adds, is a delay.
const OUTLOOKS: [(Outlook, &[&str]); 4] = [
    (
        Outlook::Routine,
        &[
            "",
            "None",
            "Priority",
            "Resources",
            "Prolog",
            "WaitingForScheduling",
            "SchedDefer",
            "Cleaning",
            "FedJobLock",
            "BurstBufferStageIn",
            "JobArrayTaskLimit",
        ],
    ),
    (Outlook::Doubtful, &["PartitionNodeLimit"]),
    (
        Outlook::Refused,
        &[
            "AccountNotAllowed",
            "QOSNotAllowed",
            "BadConstraints",
            "PartitionConfig",
            "PartitionTimeLimit",
            "MaxMemPerLimit",
            "AssocMax*PerJob*",
            "AssocMax*PerNode",
            "QOSMax*PerJob*",
            "QOSMax*PerNode",
            "QOSMin*",
            "* use this partition*",
        ],
    ),
    (
        Outlook::Hopeless,
        &[
            "DependencyNeverSatisfied",
            "InvalidAccount",
            "InvalidQOS",
            "ReservationDeleted",
            "ReservationInvalid",
            "Reservation * was deleted",
            "Reservation * is invalid",
        ],
    ),
];

pub fn outlook(reason: &str) -> Outlook {
    let matches = |pattern: &&str| wildmatch::WildMatch::new(pattern).matches(reason);
    OUTLOOKS.iter().find(|(_, patterns)| patterns.iter().any(matches)).map_or(Outlook::Delayed, |it| it.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_on_one_job_refuses_it_and_a_limit_on_many_delays_it() {
        let refused = "AssocMaxWallDurationPerJobLimit AssocMaxMemPerNode QOSMaxCpuMinutesPerJobLimit \
            QOSMaxGRESPerNode QOSMinCpuNotSatisfied QOSMinMemory MaxMemPerLimit AccountNotAllowed";
        let delayed = "AssocMaxJobsLimit AssocGrpCPUMinutesLimit QOSMaxJobsPerUserLimit QOSMaxNodePerUserLimit \
            MaxJobsPerAccount MaxNodePerAccount QOSGrpNodeLimit PartitionDown JobHeldAdmin Reservation Licenses \
            Constraints Dependency ReqNodeNotAvail BeginTime ALaterReason";
        for (expected, reasons) in [(Outlook::Refused, refused), (Outlook::Delayed, delayed)] {
            reasons.split_whitespace().for_each(|reason| assert_eq!(outlook(reason), expected, "{reason}"));
        }
    }

    #[test]
    fn a_sentence_counts_as_its_code_does() {
        for (sentence, expected) in [
            ("Job's account not known, so it can't use this partition (acct allows chip)", Outlook::Refused),
            ("Job's QOS not permitted to use this partition (p denies a including a)", Outlook::Refused),
            ("uid 7 not in group permitted to use this partition (p). groups allowed: g", Outlook::Refused),
            ("Reservation night was deleted", Outlook::Hopeless),
            ("ReqNodeNotAvail, Reserved for maintenance", Outlook::Delayed),
        ] {
            assert_eq!(outlook(sentence), expected, "{sentence}");
        }
    }
}
