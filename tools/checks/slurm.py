"""Checks runs under Debian's Slurm, whose daemons it starts on the hosts of a Lab."""

from __future__ import annotations

import os
import shlex
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager

from lab import Lab
from trial import HANG_SECONDS, RUBATO, Trial, life

NODES = 3


@contextmanager
def cluster(lab: Lab) -> Iterator[list[str]]:
    """Yields the words to put before a command of Slurm's. Jobs share a home folder."""
    folder = lab.folder / "slurm"
    folder.mkdir()
    lab.folder.chmod(0o755)
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    (folder / "slurm.conf").write_text(
        f"ClusterName=lab\nSlurmctldHost=lab0\nSlurmUser=root\nAuthInfo=socket={folder}/munge\n"
        f"StateSaveLocation={folder}/state\nSlurmdSpoolDir={folder}/spool-%n\n"
        f"SlurmctldPidFile={folder}/pid\nSlurmdPidFile={folder}/pid-%n\nTmpFS={folder}/%n\n"
        f"SlurmctldLogFile={folder}/log\nSlurmdLogFile={folder}/log-%n\nMailProg=/bin/true\n"
        "ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nSelectType=select/cons_tres\n"
        "SlurmdParameters=config_overrides\nSchedulerParameters=batch_sched_delay=0\n"
        f"NodeName=lab[1-{NODES}] CPUs=4\nPartitionName=all Nodes=ALL Default=YES\n"
    )
    # No plugin above uses cgroups, but slurmd would look for their version, and a host shows none.
    (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
    for node in range(1, NODES + 1):
        (folder / f"lab{node}").mkdir()
    within = ["env", f"SLURM_CONF={folder}/slurm.conf", f"HOME={folder}"]
    munge = ["munged", "-F", "-f", f"--socket={folder}/munge"]
    munge += [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
    commands = [(0, munge), (0, [*within, "slurmctld", "-D"])]
    commands += [(host, [*within, "slurmd", "-D"]) for host in range(1, NODES + 1)]
    daemons = []
    try:
        for host, command in commands:
            daemons.append(subprocess.Popen(lab.on(host, command), stderr=subprocess.DEVNULL))
            time.sleep(0.5)
        ready = [*within, "srun", "--quiet", f"--nodes={NODES}", "true"]
        subprocess.run(lab.on(0, ready), check=True, timeout=HANG_SECONDS)
        yield within
    finally:
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait()


class SharedTrial(Trial):
    """Rank 0 is not on the first host, so its files are where all can see them."""

    def __init__(self, lab: Lab, generations: int) -> None:
        private, lab.private = lab.private, lab.folder / "shared"
        lab.private.mkdir(exist_ok=True)
        super().__init__(lab, life(lab, generations))
        lab.private = private


def check_steps(trial: Trial, within: list[str]) -> None:
    srun = [*within, "srun", f"--nodes={NODES}"]
    run = [*trial.run, "--sync=hybrid"]
    meet = ["--coordinator=lab1:7000", f"--key={trial.lab.folder}/new.key"]
    trial.check(trial.start([*srun, *run]), workers=NODES)
    trial.check(trial.start([*srun, "--mpi=pmix", "--ntasks=6", *run]), workers=6)
    trial.check(trial.start([*srun, "--cpus-per-task=2", *run, *meet]), workers=2 * NODES)
    trial.check(trial.start([*srun, *trial.run, "--sync=sequential"]), workers=1)
    trial.check(trial.start([*srun, *run, "--processes=2"]), workers=2)

    # In a shell on the first of several tasks, a run is on its own. Only that has a terminal.
    shell = "[ -t 0 ] || exit 0; " + shlex.join([*run, "--threads=2", *trial.files]) + "; exit $?"
    interactive = shlex.join([*srun, "--pty", "bash", "-c", shell])
    trial.check(trial.spawn(0, ["script", "-qec", interactive, "/dev/null"]), workers=2)

    absent = ["sh", "-c", '[ "$SLURM_PROCID" = 1 ] || exec "$@"', "-"]
    trial.check_refusal(trial.start([*srun, *absent, *run, "--wait=2s"]), "rank 1 did not join")
    print("srun gives the same bytes through a home folder, PMIx and a new key, and in --pty")


def check_job(trial: Trial, within: list[str]) -> None:
    """A batch job is signalled as before its time limit, and another goes on from there."""

    def submit(command: list[str]) -> subprocess.Popen[bytes]:
        script = shlex.join(["srun", *command, "--sync=hybrid", *trial.files])
        sbatch = ["sbatch", "--quiet", "--wait", f"--nodes={NODES}", f"--error={trial.log}"]
        return trial.spawn(0, [*within, *sbatch, "--output=/dev/null", f"--wrap={script}"])

    def signal(name: str) -> None:
        scancel = [*within, "scancel", f"--signal={name}", "--user=root"]
        subprocess.run(trial.lab.on(0, scancel), check=True)

    def kept() -> set[str]:
        return {path.name for path in trial.checkpoints.iterdir()} - {"partial"}

    job = submit([*trial.run, f"--checkpoint={trial.checkpoints}"])
    while job.poll() is None and not trial.written():
        time.sleep(0.01)
    before = kept()
    signal("USR1")
    while kept() == before:
        trial.require(job.poll() is None, "SIGUSR1 gave no checkpoint")
        time.sleep(0.01)
    signal("USR2")
    trial.check_refusal(job, "resume` goes on from here")
    trial.check(submit([RUBATO, "resume", str(trial.checkpoints)]), workers=NODES)
    trial.require(trial.figures()["resumed_events"] > 0, "it began anew")
    print("sbatch: SIGUSR1 writes a checkpoint, SIGUSR2 stops at one, and a new job goes on")


def check_slurm(lab: Lab) -> None:
    with cluster(lab) as within:
        check_steps(SharedTrial(lab, generations=40), within)
        check_job(SharedTrial(lab, generations=3000), within)
