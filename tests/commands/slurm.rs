//! `--slurm`, against a one-node Slurm that the test starts on 127.0.0.1.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use crate::common::{Folder, run_to_end};
use crate::support::{Background, SIMULATION, assert_says, output, simulation, wait_until};

struct Cluster {
    daemons: Vec<Background>,
    folder: Folder,
}

impl Cluster {
    fn start() -> Self {
        let folder = Folder::new();
        let host = run_to_end(Command::new("hostname").arg("-s")).expect(0).stdout;
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [control, node] =
            listeners.map(|listener| listener.local_addr().unwrap().port().to_string());
        let settings = include_str!("slurm.conf")
            .replace("FOLDER/", folder.path("").to_str().unwrap())
            .replace("HOST", host.trim())
            .replace("CONTROL_PORT", &control)
            .replace("NODE_PORT", &node);
        folder.write("slurm.conf", settings).write("cgroup.conf", "CgroupPlugin=cgroup/v1\n");
        fs::set_permissions(folder.path(""), fs::Permissions::from_mode(0o755)).unwrap();

        let mut cluster = Self { daemons: Vec::new(), folder };
        let file =
            |flag: &str, name: &str| format!("--{flag}={}", cluster.folder.path(name).display());
        let munge = [
            file("socket", "munge.socket"),
            file("key-file", "munge.key"),
            file("pid-file", "munge.pid"),
            file("seed-file", "munge.seed"),
        ];
        run_to_end(Command::new("mungekey").args(["--create", &file("keyfile", "munge.key")]))
            .expect(0);
        cluster.daemon(
            "munged",
            &[&["--foreground", "--force"], &munge.each_ref().map(String::as_str)[..]].concat(),
        );
        wait_until("munge listens", || cluster.folder.path("munge.socket").exists());
        cluster.daemon("slurmctld", &["-D"]);
        cluster.daemon("slurmd", &["-D", "-N", "node"]);
        wait_until("the node is idle", || {
            run_to_end(cluster.command("sinfo").args(["-h", "-o", "%T"])).stdout.trim() == "idle"
        });
        cluster
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.env("SLURM_CONF", self.folder.path("slurm.conf"));
        command
    }

    fn daemon(&mut self, program: &str, arguments: &[&str]) {
        let started = self
            .command(program)
            .args(arguments)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn();
        self.daemons.push(Background(started.unwrap_or_else(|error| panic!("{program}: {error}"))));
    }

    #[track_caller]
    fn call(&self, program: &str, arguments: &[&str]) -> String {
        run_to_end(self.command(program).args(arguments)).expect(0).stdout
    }

    fn drain(&self) {
        self.call("scontrol", &["update", "PartitionName=short", "State=UP"]);
        wait_until("the queue is empty", || self.call("squeue", &["-h"]).is_empty());
    }
}

#[test]
#[ignore = "needs Slurm, munge and root"]
fn a_cancelled_task_is_named_and_run_again_with_the_stage_that_it_feeds() {
    let (cluster, folder) = (Cluster::start(), simulation());
    let (script, out, title) =
        ("it's $(a) study.pipe", "out `b` %j;", "title=a 'b' \"c\" $HOME; `d` \\");
    folder.write(script, SIMULATION).write(
        "fracpipe.toml",
        "[slurm]\npartition = \"short\"\naccount = \"econ\"\ntime = \"7\"\nmemory = \"300M\"\n",
    );
    let submit = || {
        let mut command =
            folder.command(&["run", script, "--out", out, "--set", title, "--slurm", "3"]);
        run_to_end(command.env("SLURM_CONF", cluster.folder.path("slurm.conf")))
    };

    // The partition starts down, so the tasks wait while one is cancelled.
    let said = submit().expect(0).stdout;
    let array = said.split_once("job array ").unwrap().1.split(':').next().unwrap();
    assert_eq!(
        cluster.call("squeue", &["-h", "-j", array, "-o", "%P %a %l %m"]),
        "short econ 7:00 300M\n"
    );
    cluster.call("scancel", &[&format!("{array}_2")]);
    cluster.drain();
    let log = folder.read(&format!("{out}/shards/merge.log"));
    let is_named = |index| log.contains(&format!("stage-1-shard-{index}-of-3.json` is missing"));
    assert!(is_named(2) && !is_named(1), "{log}");
    assert!(!folder.path(out).join("results.json").exists());

    let written = || {
        let shard = folder.path(out).join("shards/stage-1-shard-1-of-3.json");
        shard.metadata().unwrap().modified().unwrap()
    };
    let first_written = written();
    let again = ["1 of 3 shards (2) of stage 1 of 2", "3 of 3 shards (1-3) of stage 2 of 2"];
    assert_says(&submit().expect(0).stdout, &again);
    cluster.drain();
    assert_eq!(written(), first_written);
    folder.fracpipe(&["run", script, "--out", "whole", "--set", title]).expect(0);
    assert_eq!(output(&folder.path(out)), output(&folder.path("whole")));

    folder.write("fracpipe.toml", "[slurm]\npartition = \"none\"\n");
    assert!(submit().expect(2).stderr.contains("invalid partition"));
}

#[test]
fn without_slurm_the_message_says_so() {
    let folder = simulation();
    let ran =
        run_to_end(folder.command(&["run", "s.pipe", "--slurm", "2"]).env("PATH", folder.path("")));
    assert!(ran.expect(2).stderr.contains("cannot start `sbatch`"));
}
