#!/usr/bin/env python3
"""Checks runs across hosts in network namespaces: through ssh and mpirun, on a bad network, and
under seeded faults. Each must give the sequential output and digest. It needs root."""

from __future__ import annotations

import argparse
import json
import os
import random
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lab import HOSTS, Lab, kill

ROOT = Path(__file__).resolve().parents[2]
RUBATO = str((ROOT / "bazel-bin").resolve() / "rubato")
PROTOCOLS = ("null-message", "deadlock", "barrier", "window", "time-warp", "hybrid")
FAULTS = (
    "worker killed",
    "worker killed in a checkpoint",
    "coordinator killed",
    "coordinator killed in a checkpoint",
    "host cut off",
    "two hosts parted",
    "brief partition",
    "connections reset",
)
HANG_SECONDS = 120


class Trial:
    """Runs of one model, whose input file only the first host has."""

    def __init__(self, lab: Lab, generations: int) -> None:
        self.lab = lab
        self.output = lab.private / "output"
        self.stats = lab.private / "stats"
        self.log = lab.private / "log"
        self.checkpoints = lab.private / "checkpoints"
        pattern = lab.private / "acorn.rle"
        pattern.write_text("x = 7, y = 3\nbo$3bo$2o2b3o!\n")
        self.model = ["life", f"pattern={pattern}", "width=48", "height=48", "tile=4"]
        self.model.append(f"generations={generations}")
        hostfile = lab.private / "hostfile"
        hostfile.write_text("lab1\nlab2 slots=2 speed=0.5\nlab3\n")
        self.hosts = [f"--hosts={hostfile}", f"--ssh={lab.ssh}"]
        self.expected = self.outcome(self.start([RUBATO, "run", *self.model]))
        self.output.unlink()

    def start(self, command: Sequence[str]) -> subprocess.Popen[bytes]:
        flags = [f"--output={self.output}", f"--stats={self.stats}", "--quiet"]
        with self.log.open("ab") as log:
            words = self.lab.on(0, [*command, *flags])
            return subprocess.Popen(words, stdin=subprocess.DEVNULL, stderr=log)

    def written(self) -> int:
        return self.output.stat().st_size if self.output.exists() else 0

    def figures(self) -> Any:
        return json.loads(self.stats.read_text())

    def outcome(self, process: subprocess.Popen[bytes]) -> tuple[bytes, str]:
        self.require(process.wait(HANG_SECONDS) == 0, "the run failed")
        return self.output.read_bytes(), self.figures()["digest"]

    def check(self, process: subprocess.Popen[bytes]) -> None:
        self.require(self.outcome(process) == self.expected, "the output or the digest differs")
        deadline = time.monotonic() + HANG_SECONDS
        while self.lab.processes(0) or any(self.lab.processes(h, "rubato") for h in range(HOSTS)):
            self.require(time.monotonic() < deadline, "a process is left")
            time.sleep(0.05)
        self.output.unlink()
        self.log.unlink()

    def require(self, holds: bool, complaint: str) -> None:
        if not holds:
            sys.exit(f"{complaint}:\n{self.log.read_text()}")


def check_protocols(trial: Trial, protocols: Sequence[str]) -> None:
    lab = trial.lab
    mpirun = ["mpirun", "--allow-run-as-root", "--host", "lab0,lab1,lab2"]
    mpirun += ["--mca", "plm_rsh_agent", lab.ssh, "--mca", "routed", "direct", "--bind-to", "none"]
    for lab.switch.delay, lab.switch.loss in ((0, 0), (0.005, 0.01)):
        for protocol in protocols:
            run = [RUBATO, "run", *trial.model, f"--sync={protocol}"]
            for command, workers in ((run + trial.hosts, 5), (mpirun + run, 3)):
                trial.check(trial.start(command))
                if trial.figures()["workers"] != workers:
                    sys.exit(f"{command} does not run on {workers} workers")
        print(
            f"{len(protocols)} protocols agree through ssh and mpirun, with {lab.switch.delay} s "
            f"of delay and {lab.switch.dropped} packets lost"
        )
    lab.switch.delay = lab.switch.loss = 0


def gain_of_balancing(trial: Trial, run: list[str]) -> float:
    fixed = trial.outcome(trial.start(run))
    seconds = float(trial.figures()["wall_seconds"])
    trial.require(trial.outcome(trial.start([*run, "--balance"])) == fixed, "the digest differs")
    trial.output.unlink()
    return seconds / float(trial.figures()["wall_seconds"])


class Pair:
    """Two hosts that have a core each."""

    def __init__(self, trial: Trial) -> None:
        first, self._second = (str(core) for core in sorted(os.sched_getaffinity(0))[:2])
        self._lab = trial.lab
        pinned = trial.lab.folder / "pinned"
        pinned.write_text(f'#!/bin/sh\nexec taskset -c {self._second} {shlex.quote(RUBATO)} "$@"\n')
        pinned.chmod(0o755)
        hostfile = trial.lab.private / "pair"
        hostfile.write_text(f"lab0\nlab1 binary={pinned}\n")
        self._run = ["taskset", "-c", first, RUBATO, "run"]
        self._hosts = [*trial.hosts, f"--hosts={hostfile}"]

    def command(self, model: str) -> list[str]:
        return [*self._run, *model.split(), *self._hosts]

    @contextmanager
    def slowed(self, times: int) -> Iterator[None]:
        """Has other programs make the second host so many times slower."""
        spin = self._lab.on(1, ["taskset", "-c", self._second, "sh", "-c", "while :; do :; done"])
        # A scheduler may share a core by session, so each has its own.
        spinners = [subprocess.Popen(spin, start_new_session=True) for _ in range(times - 1)]
        try:
            yield
        finally:
            for spinner in spinners:
                spinner.kill()
                spinner.wait()


def measure_balance(trial: Trial) -> None:
    pair = Pair(trial)
    hot_spot = pair.command("stress pattern=hot-spot length=200 --sync=hybrid")
    gain = gain_of_balancing(trial, hot_spot)
    print(f"--balance gains {gain:.2f}-fold on a hot spot that moves")
    with pair.slowed(3):
        gain = gain_of_balancing(trial, pair.command("phold work=7200 --end=24 --sync=hybrid"))
    print(f"--balance gains {gain:.2f}-fold when one host is three times slower")


def measure_slowdown(trial: Trial) -> None:
    """The second host falls to a tenth of its speed, before a run and then during one."""
    pair = Pair(trial)
    end = 50
    command = pair.command(f"phold work=7200 --end={end}")
    with pair.slowed(10):
        expected = trial.outcome(trial.start(command))
    fresh = end / trial.figures()["wall_seconds"]

    run = trial.start(command)
    while run.poll() is None and not trial.lab.processes(1, "rubato"):
        time.sleep(0.01)
    time.sleep(end / fresh / 6)
    with pair.slowed(10):
        trial.require(trial.outcome(run) == expected, "the digest differs")
    trial.output.unlink()
    plans = trial.figures()["plans"]
    slowed = [plan for plan in plans if plan["speeds"] and plan["speeds"][1] < 0.7]
    trial.require(bool(slowed) and plans[1]["workers"] == 2, f"it did not replan: {plans}")
    regained = (end - slowed[0]["time"]) / (trial.figures()["wall_seconds"] - slowed[0]["seconds"])
    print(
        f"after a host slows tenfold, the run regains {regained / fresh:.0%} of a fresh start's "
        f"rate; its plans had {', '.join(str(plan['workers']) for plan in plans)} workers"
    )


def inject(trial: Trial, fault: str, run: subprocess.Popen[bytes], dice: random.Random) -> None:
    lab = trial.lab
    victim, other = dice.sample(range(1, HOSTS), 2)
    workers: list[int] = []
    moment = dice.uniform(0.02, 0.4) * len(trial.expected[0])
    while run.poll() is None and not (workers and trial.written() > moment):
        workers = workers or lab.processes(victim, "rubato")
        time.sleep(0.002)
    while fault.endswith("in a checkpoint") and not (trial.checkpoints / "partial").exists():
        trial.require(run.poll() is None, "the run ended before a checkpoint")
    trial.require(run.poll() is None, "the run ended before its fault")
    if fault.startswith("worker killed"):
        kill(workers[0])
    elif fault.startswith("coordinator killed"):
        run.kill()
    elif fault == "two hosts parted":
        lab.switch.cuts = {frozenset((victim, other))}
    elif fault == "connections reset":
        for _ in range(3):
            lab.reset_connections(dice.randrange(HOSTS))
            time.sleep(dice.uniform(0, 0.2))
    else:
        lab.switch.cuts = {frozenset((victim, host)) for host in range(HOSTS)}
        if fault == "brief partition":
            time.sleep(dice.uniform(0.05, 0.4))
            lab.switch.cuts = set()


def check_fault(trial: Trial, seed: int) -> str:
    dice = random.Random(seed)
    fault = FAULTS[seed % len(FAULTS)]
    # A brief loss must pass with no checkpoint to help.
    brief = fault in ("brief partition", "connections reset")
    flags = [*trial.hosts, f"--timeout={5 if brief else 1}"]
    shutil.rmtree(trial.checkpoints, ignore_errors=True)
    period = "2ms" if fault.endswith("in a checkpoint") else "20ms"
    keep = [] if brief else [f"--checkpoint={trial.checkpoints}", f"--checkpoint-every={period}"]
    sync = f"--sync={dice.choice(PROTOCOLS)}"
    trial.log.write_text(f"seed {seed}: {fault}, {sync}\n")
    run = trial.start([RUBATO, "run", *trial.model, sync, *flags, *keep])
    inject(trial, fault, run, dice)
    if fault.startswith("coordinator killed"):
        run.wait()
        sync = f"--sync={dice.choice(PROTOCOLS)}"
        flags += [sync, "--checkpoint-every=100ms"]
        run = trial.start([RUBATO, "resume", str(trial.checkpoints), *flags])
    trial.check(run)
    trial.lab.switch.cuts = set()
    figures = trial.figures()
    return fault + (", went on from a checkpoint" if figures.get("resumed_events") else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--protocols", nargs="*", default=PROTOCOLS, choices=PROTOCOLS)
    parser.add_argument("--faults", type=int, default=104, help="how many seeds")
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--balance", action="store_true", help="also time load management")
    parser.add_argument("--slowdown", action="store_true", help="also time a run that replans")
    options = parser.parse_args()
    packages = ["iproute2", "openmpi-bin", "openssh-client", "openssh-server"]
    subprocess.run([ROOT / "tools/setup", *packages], check=True)
    subprocess.run([ROOT / "tools/rubato", "list"], stdout=subprocess.DEVNULL, check=True)
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(Path(folder))
        try:
            lab.start()
            if options.protocols:
                check_protocols(Trial(lab, generations=40), options.protocols)
            trial = Trial(lab, generations=400)
            if options.balance:
                measure_balance(trial)
            if options.slowdown:
                measure_slowdown(trial)
            seeds = range(options.seed, options.seed + options.faults)
            for outcome, count in sorted(Counter(check_fault(trial, s) for s in seeds).items()):
                print(f"{count:3} x {outcome}")
        finally:
            lab.stop()


if __name__ == "__main__":
    main()
