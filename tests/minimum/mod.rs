//! Runs with the effort thresholds and instance limits at their minimum, where a small program reaches the mechanisms
//! that otherwise only large ones do.

/// Each group alone or with those that cannot hide it, and then all together.
pub const SETTINGS: [&str; 12] = [
    "--minimize=isolation",
    "--minimize=isolation,reuse,merging",
    "--minimize=reuse",
    "--minimize=reuse,hubs",
    "--minimize=merging",
    "--minimize=instances",
    "--minimize=reuse,hubs,merging,instances",
    "--minimize=contexts,reuse",
    "--minimize=paths",
    "--minimize=iterations,reuse",
    "--minimize=budget,reuse,hubs",
    "--minimize=reuse,hubs,merging,contexts,instances,paths,iterations",
];

/// How many runs have come to each mechanism.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reached {
    reuse: usize,
    hubs: usize,
    lowering: usize,
}

impl Reached {
    /// From what `-v` wrote in one run.
    pub fn in_log(log: &str) -> Reached {
        let has_some = |field| log.split_whitespace().filter_map(|word| word.strip_prefix(field)).any(|n| n != "0");
        Reached {
            reuse: has_some("kept_calls=").into(),
            hubs: has_some("hubs=").into(),
            lowering: log.contains("over budget").into(),
        }
    }

    pub fn has_all(self) -> bool {
        self.reuse > 0 && self.hubs > 0 && self.lowering > 0
    }
}

impl std::ops::AddAssign for Reached {
    fn add_assign(&mut self, other: Reached) {
        self.reuse += other.reuse;
        self.hubs += other.hubs;
        self.lowering += other.lowering;
    }
}

impl std::fmt::Display for Reached {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Reached { reuse, hubs, lowering } = self;
        write!(f, "{reuse} reached reuse between rounds, {hubs} hubs, and {lowering} a lowered precision")
    }
}
