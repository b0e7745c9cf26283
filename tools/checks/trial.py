"""Runs of one model in a Lab, each of which must give the sequential output and digest."""

from __future__ import annotations

import json
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lab import Lab

ROOT = Path(__file__).resolve().parents[2]
RUBATO = str((ROOT / "bazel-bin").resolve() / "rubato")
PROTOCOLS = ("null-message", "deadlock", "barrier", "window", "time-warp", "hybrid")
HANG_SECONDS = 120

Process = subprocess.Popen[bytes]


def life(lab: Lab, generations: int) -> list[str]:
    """A model whose input file only the first host has."""
    pattern = lab.private / "acorn.rle"
    pattern.write_text("x = 7, y = 3\nbo$3bo$2o2b3o!\n")
    size = ["width=48", "height=48", "tile=4"]
    return ["life", f"pattern={pattern}", *size, f"generations={generations}"]


class Trial:
    """The output is what the flag `written` names."""

    def __init__(
        self, lab: Lab, model: list[str], written: str = "output", program: str = RUBATO
    ) -> None:
        self.lab = lab
        self.run = [program, "run", *model]
        self.output = lab.private / "output"
        self.stats = lab.private / "stats"
        self.log = lab.private / "log"
        self.checkpoints = lab.private / "checkpoints"
        self.files = [f"--{written}={self.output}", f"--stats={self.stats}", "--quiet"]
        self.expected = self.outcome(self.start(self.run))
        self.output.unlink()

    def on_hosts(self, hostfile: str = "lab1\nlab2 slots=2 speed=0.5\nlab3\n") -> list[str]:
        path = self.lab.private / "hostfile"
        path.write_text(hostfile)
        return [f"--hosts={path}", f"--ssh={self.lab.ssh}"]

    def spawn(self, host: int, command: Sequence[str]) -> Process:
        with self.log.open("ab") as log:
            words = self.lab.on(host, command)
            return subprocess.Popen(words, stdin=subprocess.DEVNULL, stderr=log)

    def start(self, command: Sequence[str]) -> Process:
        return self.spawn(0, [*command, *self.files])

    def written(self) -> int:
        return self.output.stat().st_size if self.output.exists() else 0

    def figures(self) -> Any:
        return json.loads(self.stats.read_text())

    def outcome(self, process: Process) -> tuple[bytes, str]:
        self.require(process.wait(HANG_SECONDS) == 0, "the run failed")
        return self.output.read_bytes(), self.figures()["digest"]

    def check(self, process: Process, workers: int | None = None) -> None:
        self.require(self.outcome(process) == self.expected, "the output or the digest differs")
        self.require(workers in (None, self.figures()["workers"]), f"it has not {workers} workers")
        self.output.unlink()
        self.clear()

    def check_refusal(self, process: Process, words: str) -> None:
        self.require(process.wait(HANG_SECONDS) != 0, "the run did not fail")
        self.require(words in self.log.read_text(), f"it does not say {words!r}")
        self.clear()

    def require(self, holds: bool, complaint: str) -> None:
        if not holds:
            sys.exit(f"{complaint}:\n{self.log.read_text()}")

    def clear(self) -> None:
        """Waits until the run has left no process."""
        deadline = time.monotonic() + HANG_SECONDS
        programs = (Path(self.run[0]).name, "ssh")
        for host in range(self.lab.hosts):
            while any(self.lab.processes(host, program) for program in programs):
                self.require(time.monotonic() < deadline, "a process is left")
                time.sleep(0.05)
        self.log.unlink()
