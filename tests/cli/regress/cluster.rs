//! A real Slurm with two nodes, on loopback, with all its files in one scratch folder.

use super::night::{Running, eventually};
use crate::support::*;
use crate::tools::{search_path, tool};
use std::fs::{self, File, Permissions};
use std::io::Read;
use std::net::{TcpListener, ToSocketAddrs};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

pub const NODES: [&str; 2] = ["n1", "n2"];

/// An array has at most two jobs. The partition `urgent` pre-empts `night`.
const CONFIG: &str = "
ClusterName=test
SlurmctldHost=HOST(ADDRESS)
SlurmctldPort=PORT0
SlurmUser=USER
SlurmdUser=USER
AuthInfo=socket=ROOT/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=ROOT/state
SlurmdSpoolDir=ROOT/spool-%n
SlurmctldPidFile=ROOT/slurmctld.pid
SlurmdPidFile=ROOT/%n.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
MessageTimeout=60
MaxArraySize=2
NodeName=n1 NodeHostname=HOST NodeAddr=ADDRESS Port=PORT1 CPUs=1 RealMemory=4000
NodeName=n2 NodeHostname=HOST NodeAddr=ADDRESS Port=PORT2 CPUs=1 RealMemory=4000
PartitionName=other Nodes=ALL Default=YES State=DOWN
PartitionName=night Nodes=ALL MaxTime=60 PriorityTier=1
PartitionName=urgent Nodes=ALL PriorityTier=2
PartitionName=short Nodes=ALL MaxTime=10
PartitionName=closed Nodes=ALL AllowAccounts=chip
PartitionName=wide Nodes=ALL MinNodes=2
";

/// Runs a command on a host named `localhost`. It takes root, or a user namespace.
const AS_LOCALHOST: &str = r#"unshare --uts $([ "$(id -u)" = 0 ] || echo --map-current-user --keep-caps) \
    python3 -c 'import os, socket, sys; socket.sethostname("localhost"); os.execvp(sys.argv[1], sys.argv[1:])'"#;

pub struct Cluster {
    daemons: Vec<Running>,
    scratch: Scratch,
}

impl Cluster {
    pub fn start() -> Self {
        let mut cluster = Self { daemons: Vec::new(), scratch: Scratch::new() };
        let scratch = &cluster.scratch;
        let mut key = [0; 128];
        File::open("/dev/urandom").unwrap().read_exact(&mut key).unwrap();
        scratch.write("munge.key", key);
        fs::set_permissions(scratch.path("munge.key"), Permissions::from_mode(0o600)).unwrap();
        // Slurm's daemons listen on the address of the host's name. Unless that is a loopback address, they
        // get a name of their own.
        let host = Run::of(Command::new("uname").arg("-n")).stdout.trim().to_owned();
        let address = (host.as_str(), 0).to_socket_addrs().into_iter().flatten().find(|it| it.is_ipv4());
        let address = address.map(|it| it.ip()).filter(|address| address.is_loopback());
        let (host, prefix) = match address {
            Some(_) => (host.split('.').next().unwrap(), ""),
            None => ("localhost", AS_LOCALHOST),
        };
        let address = address.map_or("127.0.0.1".into(), |address| address.to_string());
        let listeners = [(); 3].map(|()| TcpListener::bind((address.as_str(), 0)).unwrap());
        let mut config = CONFIG.replace("HOST", host).replace("ADDRESS", &address);
        for (number, listener) in listeners.into_iter().enumerate() {
            config =
                config.replace(&format!("PORT{number}"), &listener.local_addr().unwrap().port().to_string());
        }
        let user = Run::of(Command::new("id").arg("-un")).stdout;
        scratch.write(
            "slurm.conf",
            config.replace("USER", user.trim()).replace("ROOT", scratch.root().to_str().unwrap()),
        );
        let files = "--key-file=munge.key --pid-file=munge.pid --seed-file=munge.seed";
        cluster.daemon(&format!("munged --foreground --force {files} --socket=\"$PWD/munge.socket\""));
        eventually("munged", || cluster.scratch.path("munge.socket").exists().then_some(()));
        cluster.daemon(&format!("{prefix} slurmctld -D"));
        NODES.iter().for_each(|node| cluster.daemon(&format!("{prefix} slurmd -D -N {node}")));
        let states =
            || cluster.client("sinfo", &["--noheader", "--Node", "--partition=night", "--format=%T"]);
        eventually("two idle nodes", || (states().stdout == "idle\nidle\n").then_some(()));
        cluster
    }

    fn daemon(&mut self, line: &str) {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("PATH=$PATH:/usr/sbin; exec {line} >>daemons.log 2>&1")]);
        command.current_dir(self.scratch.root()).env("PATH", search_path()).env("SLURM_CONF", self.config());
        self.daemons.push(Running::start(command.stdin(Stdio::null())));
    }

    pub fn config(&self) -> PathBuf {
        self.scratch.path("slurm.conf")
    }

    pub fn client(&self, program: &str, args: &[&str]) -> Run {
        let mut command = Command::new(tool(program));
        Run::of(command.args(args).env("SLURM_CONF", self.config()).current_dir(self.scratch.root()))
    }

    /// A field of a running job. The id of an array's last job is also that of the whole array.
    pub fn field(&self, id: &str, field: &str) -> String {
        let jobs = self.jobs("running", &format!("%A {field}"));
        jobs.iter().find_map(|line| line.strip_prefix(id)?.strip_prefix(' ')).unwrap().into()
    }

    /// A line in squeue's `format` for each job in one of `states`.
    pub fn jobs(&self, states: &str, format: &str) -> Vec<String> {
        let args = ["--noheader", "--array", "--states", states, "--format", format];
        self.client("squeue", &args).exits(0).stdout.lines().map(String::from).collect()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.client("scancel", &["--partition=night"]);
            eprintln!("{}", self.scratch.read("daemons.log"));
        }
        for daemon in self.daemons.drain(..).rev() {
            daemon.signal(libc::SIGTERM);
            daemon.finish();
        }
    }
}
