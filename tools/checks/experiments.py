"""A sweep on three hosts of a Lab, one of which is lost."""

from __future__ import annotations

import csv
import subprocess
import time
from pathlib import Path

from lab import kill
from trial import HANG_SECONDS, RUBATO, Trial

SWEEP = ["sweep", "shops", "customers=1e5", "load=0.5,0.7,0.9", "--replications=30"]
MEASURED = ("wall_seconds", "peak_memory_bytes")


def rows_of(path: Path) -> list[dict[str, str]]:
    """Without the columns that may differ between two sweeps."""
    rows = csv.DictReader(path.read_text().splitlines() if path.exists() else [])
    return [{name: row[name] for name in row if name not in MEASURED} for row in rows]


def check_sweep(trial: Trial) -> None:
    lab = trial.lab
    alone, spread = lab.private / "alone.csv", lab.private / "spread.csv"
    subprocess.run([RUBATO, *SWEEP, f"--output={alone}"], check=True, capture_output=True)
    hosts = [*trial.on_hosts("lab1\nlab2 slots=2\nlab3\n"), "--timeout=1s"]
    for loss in ("killed", "cut off"):
        sweep = trial.spawn(0, [RUBATO, *SWEEP, *hosts, f"--output={spread}"])
        while len(rows_of(spread)) < 10:
            trial.require(sweep.poll() is None, "the sweep ended before its fault")
            time.sleep(0.01)
        if loss == "killed":
            for process in lab.processes(2, "rubato"):
                kill(process)
        else:
            lab.switch.cuts = {frozenset((0, 2))}
        trial.require(sweep.wait(HANG_SECONDS) == 0, "the sweep failed")
        trial.require("lab2" in trial.log.read_text(), "it does not name the lost host")
        trial.require(rows_of(spread) == rows_of(alone), "the rows differ")
        lab.switch.cuts = set()
        spread.unlink()
        trial.clear()
        print(f"a sweep on three hosts has the same {len(rows_of(alone))} rows when one is {loss}")
