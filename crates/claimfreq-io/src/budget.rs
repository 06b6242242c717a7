//! Whether a file that is read whole will fit in memory, judged from its first rows.

use std::fs::read_to_string;
use std::path::Path;

use claimfreq_packed::Codes;

use crate::error::Error;
use crate::piece::{Cells, Piece};

/// The rows from which the rest are estimated.
const SAMPLE_ROWS: usize = 50_000;

/// The system is not asked about fewer bytes than this.
const SMALL: u64 = 64 << 20;

/// For versions 2 and 1 of Linux's control groups: the controller's name, where it is mounted, the file
/// of a group's limit, and the key of the memory that the group cannot give back.
const CGROUPS: [(&str, &str, &str, &str); 2] = [
    ("", "/sys/fs/cgroup", "memory.max", "anon "),
    (
        "memory",
        "/sys/fs/cgroup/memory",
        "memory.limit_in_bytes",
        "total_rss ",
    ),
];

pub(crate) struct Budget {
    /// The caller's limit, besides that of the system.
    limit: Option<u64>,
    rows: usize,
}

impl Budget {
    pub(crate) fn new(limit: Option<u64>) -> Self {
        Self { limit, rows: 0 }
    }

    /// Judges by all the pieces so far, with which `done` of the file's `size` has been read.
    pub(crate) fn check(
        &mut self,
        file: &str,
        pieces: &[Piece],
        (done, size): (u64, Option<u64>),
    ) -> Result<(), Error> {
        let Some(size) = size.filter(|_| self.rows < SAMPLE_ROWS) else {
            return Ok(());
        };
        self.rows = pieces.iter().map(|piece| piece.rows).sum();
        let largest = pieces.iter().max_by_key(|piece| piece.rows);
        let Some(piece) = largest.filter(|_| self.rows >= SAMPLE_ROWS || done >= size) else {
            return Ok(());
        };
        // Codes are copied once when the column is built. Cells that seldom repeat are all kept.
        let bytes = |cells: &Cells| match cells.readings.len() {
            distinct if 2 * distinct > piece.rows => {
                let kept = cells.texts.bytes() + size_of_val(&cells.readings[..]);
                size_of::<u32>() + size_of::<f64>() + kept / piece.rows
            }
            distinct => 2 * Codes::zeros(distinct, 0).width(),
        };
        let row_bytes: usize = piece.columns.iter().map(bytes).sum();
        let scale = size as f64 / done.max(1) as f64;
        let needed = ((self.rows * row_bytes) as f64 * scale) as u64;
        let system = (needed > SMALL).then(available).flatten();
        match system.into_iter().chain(self.limit).min() {
            Some(available) if needed > available => Err(Error::OutOfMemory {
                file: file.to_owned(),
                rows: (self.rows as f64 * scale) as u64,
                needed,
                available,
            }),
            _ => Ok(()),
        }
    }
}

/// The bytes that this process may still take, where Linux says.
fn available() -> Option<u64> {
    available_in(|path| read_to_string(path).ok())
}

/// The least that the machine, the control groups and the process's own limits leave.
fn available_in(read: impl Fn(&str) -> Option<String>) -> Option<u64> {
    // The number that follows `key` at the start of a line.
    let number = |path: &str, key: &str| -> Option<u64> {
        let text = read(path)?;
        let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
        rest.split_whitespace().next()?.parse().ok()
    };
    let kibibytes = |path, key| Some(number(path, key)?.saturating_mul(1024));
    let left =
        |limit: Option<u64>, used: Option<u64>| Some(limit?.saturating_sub(used.unwrap_or(0)));
    let swap = kibibytes("/proc/meminfo", "SwapFree:").unwrap_or(0);
    let process = |limit, used| {
        left(
            number("/proc/self/limits", limit),
            kibibytes("/proc/self/status", used),
        )
    };
    // A line is a hierarchy's number, its controllers and this process's group. systemd and Slurm set
    // their limits on that group or on one above it, and a container's is at the root.
    let memberships = read("/proc/self/cgroup").unwrap_or_default();
    let of_groups = CGROUPS
        .iter()
        .flat_map(|&(controller, mount, limit, used)| {
            let group = memberships.lines().find_map(|line| {
                let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
                controllers
                    .split(',')
                    .any(|name| name == controller)
                    .then_some(group)
            });
            Path::new(group.unwrap_or("/"))
                .ancestors()
                .map(move |group| {
                    let folder = format!("{mount}{}", group.display());
                    let folder = folder.trim_end_matches('/');
                    left(
                        number(&format!("{folder}/{limit}"), ""),
                        number(&format!("{folder}/memory.stat"), used),
                    )
                })
        });
    [
        kibibytes("/proc/meminfo", "MemAvailable:").map(|free| free.saturating_add(swap)),
        // An allocator reserves far more address space than it uses, so only what is used counts.
        process("Max address space", "VmRSS:"),
        process("Max data size", "RssAnon:"),
    ]
    .into_iter()
    .chain(of_groups)
    .flatten()
    .min()
}

#[cfg(test)]
mod tests {
    use super::available_in;

    #[test]
    fn the_tightest_limit_counts() {
        let available = |container: &str, process: &str| {
            available_in(|path| {
                Some(match path {
                    "/proc/meminfo" => {
                        "MemTotal: 90 kB\nMemAvailable:  7 kB\nSwapFree: 1 kB\n".into()
                    }
                    "/proc/self/status" => "VmRSS:\t 2 kB\n".into(),
                    "/proc/self/limits" => {
                        format!("Max address space  {process}  unlimited  bytes\n")
                    }
                    "/sys/fs/cgroup/memory.max" => format!("{container}\n"),
                    "/sys/fs/cgroup/memory.stat" => "anon 1000\nfile 3000\n".into(),
                    _ => return None,
                })
            })
        };
        assert_eq!(available("max", "unlimited"), Some(8192));
        assert_eq!(available("5000", "unlimited"), Some(4000));
        assert_eq!(available("5000", "3048"), Some(1000));
        assert_eq!(available_in(|_| None), None);
    }

    #[test]
    fn a_limit_on_any_group_above_the_process_counts() {
        let available = |memberships: &str| {
            available_in(|path| {
                let text = match path {
                    "/proc/self/cgroup" => memberships,
                    "/sys/fs/cgroup/user.slice/run.scope/memory.max" => "max\n",
                    "/sys/fs/cgroup/user.slice/memory.max" => "7000\n",
                    "/sys/fs/cgroup/user.slice/memory.stat" => "anon 1000\n",
                    "/sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes" => "3000\n",
                    "/sys/fs/cgroup/memory/slurm/job_7/memory.stat" => "rss 1\ntotal_rss 500\n",
                    _ => return None,
                };
                Some(text.to_owned())
            })
        };
        assert_eq!(available("0::/user.slice/run.scope\n"), Some(6000));
        assert_eq!(
            available("5:cpu:/\n4:memory:/slurm/job_7/step_0\n0::/\n"),
            Some(2500)
        );
        assert_eq!(available("4:cpu:/slurm/job_7\n0::/system.slice\n"), None);
    }
}
