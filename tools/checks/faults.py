"""Seeded faults, and hosts that come and go, in runs on the first four hosts of a Lab."""

from __future__ import annotations

import random
import shutil
import signal
import time

from lab import Lab, kill
from trial import HANG_SECONDS, PROTOCOLS, RUBATO, Process, Trial, life

FAULTS = (
    "worker killed",
    "host joins",
    "worker killed in a replan",
    "host leaves",
    "coordinator killed in a checkpoint",
    "host cut off",
    "two hosts parted",
    "connections reset",
    "brief partition",
    "worker killed in a checkpoint",
    "coordinator killed",
    "coordinator killed in a replan",
    "host leaves in a replan",
    "hosts leave and join",
    "worker killed as a host leaves",
    "host joins and is killed",
)
FIRST_HOSTS = 4
NEWCOMER = 4
COORDINATOR = "10.0.0.1:7000"


class Fault:
    """One run, and what befalls it."""

    def __init__(self, trial: Trial, name: str, dice: random.Random) -> None:
        self.trial = trial
        self.lab = trial.lab
        self.name = name
        self.dice = dice
        self.victim, self.other = dice.sample(range(1, FIRST_HOSTS), 2)
        self.key = f"--key={self.lab.folder}/run.key"
        self.newcomer: Process | None = None

    def check(self) -> str:
        """Returns what became of the run."""
        trial, name = self.trial, self.name
        # A brief loss must pass with no checkpoint to help, and a change of hosts needs none.
        is_brief = name in ("brief partition", "connections reset")
        is_gentle = "killed" not in name and ("join" in name or "leave" in name)
        keeps = not is_brief and not (is_gentle and self.dice.random() < 0.5)
        flags = [*trial.on_hosts(), f"--timeout={5 if is_brief or is_gentle else 1}"]
        flags += [self.key, f"--coordinator={COORDINATOR}"]
        shutil.rmtree(trial.checkpoints, ignore_errors=True)
        period = "2ms" if name.endswith("in a checkpoint") else "20ms"
        keep = [f"--checkpoint={trial.checkpoints}", f"--checkpoint-every={period}"]
        choice = [f"--sync={self.dice.choice(PROTOCOLS)}", *(keep if keeps else [])]
        if name.endswith("in a replan"):
            choice += ["--replan", f"--chaos={self.dice.randrange(1000)}"]
            self.lab.switch.caught.clear()
            self.lab.switch.bursts_to_catch = self.dice.randint(1, 12)
        trial.log.write_text(f"{name}, with {' '.join(choice)}\n")
        run = trial.start([*trial.run, *flags, *choice])
        self._inject(run)
        if name.startswith("coordinator killed"):
            run.wait()
            flags += [f"--sync={self.dice.choice(PROTOCOLS)}", "--checkpoint-every=100ms"]
            run = trial.start([RUBATO, "resume", str(trial.checkpoints), *flags])
        trial.check(run)
        self.lab.switch.cuts = set()
        if self.newcomer:
            self.newcomer.wait()
        figures = trial.figures()
        changed = "" if figures.get("host_changes") or not is_gentle else ", too late to count"
        return name + changed + ("" if keeps or is_brief else ", with no checkpoints")

    def _await_moment(self, run: Process) -> int:
        """Returns the victim's process."""
        trial, switch = self.trial, self.lab.switch
        moment = self.dice.uniform(0.02, 0.4) * len(trial.expected[0])
        workers: list[int] = []
        while run.poll() is None and not workers:
            workers = self.lab.processes(self.victim, "rubato")
        if self.name.endswith("in a replan"):
            # Only objects on their way make such a burst, and the rest of it does not arrive.
            while run.poll() is None and not switch.caught.wait(0.01):
                pass
        else:
            while run.poll() is None and trial.written() <= moment:
                time.sleep(0.002)
        while self.name.endswith("a checkpoint") and not (trial.checkpoints / "partial").exists():
            trial.require(run.poll() is None, "the run ended before a checkpoint")
        trial.require(run.poll() is None, "the run ended before its fault")
        return workers[0]

    def _join(self) -> None:
        threads = f"--threads={self.dice.randint(1, 3)}"
        join = [RUBATO, "join", COORDINATOR, self.key, threads, "--wait=2s"]
        self.newcomer = self.trial.spawn(NEWCOMER, join)

    def _await_news(self, run: Process, words: str) -> None:
        deadline = time.monotonic() + HANG_SECONDS
        while run.poll() is None and words not in self.trial.log.read_text():
            self.trial.require(time.monotonic() < deadline, f"it does not say {words!r}")
            time.sleep(0.002)

    def _inject(self, run: Process) -> None:
        lab, name, dice = self.lab, self.name, self.dice
        worker = self._await_moment(run)
        if name == "worker killed as a host leaves":
            kill(lab.processes(self.other, "rubato")[0], signal.SIGTERM)
            time.sleep(dice.uniform(0, 0.2))
        if name.startswith("worker killed"):
            kill(worker)
        elif name.startswith("coordinator killed"):
            run.kill()
        elif name.startswith("host leaves"):
            kill(worker, dice.choice((signal.SIGTERM, signal.SIGINT)))
        elif name.startswith("host joins"):
            self._join()
            if name.endswith("killed") and self.newcomer:
                self._await_news(run, "joins\n")
                time.sleep(dice.uniform(0, 0.2))
                self.newcomer.kill()
        elif name == "hosts leave and join":
            self._join()
            for process in (worker, *lab.processes(self.other, "rubato")):
                time.sleep(dice.uniform(0, 0.1))
                kill(process, signal.SIGTERM)
        elif name == "two hosts parted":
            lab.switch.cuts = {frozenset((self.victim, self.other))}
        elif name == "connections reset":
            for _ in range(3):
                lab.reset_connections(dice.randrange(FIRST_HOSTS))
                time.sleep(dice.uniform(0, 0.2))
        else:
            lab.switch.cuts = {frozenset((self.victim, host)) for host in range(FIRST_HOSTS)}
            if name == "brief partition":
                time.sleep(dice.uniform(0.05, 0.4))
        if name.endswith("in a replan") or name == "brief partition":
            lab.switch.cuts = set()


def check_faults(lab: Lab, seeds: range) -> list[str]:
    usual = Trial(lab, life(lab, generations=400))
    large_states = ["phold", "objects=16", "population=2", "state_bytes=65536", "--end=100"]
    replanning = Trial(lab, large_states, written="log")
    outcomes = []
    for seed in seeds:
        name = FAULTS[seed % len(FAULTS)]
        trial = replanning if name.endswith("in a replan") else usual
        try:
            outcomes.append(Fault(trial, name, random.Random(seed)).check())
        except BaseException:
            print(f"Seed {seed} fails.")
            raise
    return outcomes
