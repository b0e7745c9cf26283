"""Times how runs on two hosts of a Lab answer an uneven load."""

from __future__ import annotations

import os
import shlex
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager

from trial import RUBATO, Trial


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
        self._run = ["taskset", "-c", first, RUBATO, "run"]
        self._hosts = trial.on_hosts(f"lab0\nlab1 binary={pinned}\n")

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
