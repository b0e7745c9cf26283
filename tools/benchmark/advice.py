#!/usr/bin/env python3
"""Sets `rubato advise` beside real runs: seven workloads, on 2 threads and on 2 processes."""

from __future__ import annotations

import argparse
import re
import statistics
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MODELS = (
    "phold --end=250",
    "phold lookahead=0 work=700 --end=15",
    "life generations=2000",
    "pucks discs=4096 --end=70",
    "queues stations=4096 --end=400",
    "health --end=20000",
    "battlefield units=70",
)
SEQUENTIAL = "--sync=sequential"
# A choice that takes this many times the sequential run is stopped.
HOPELESS = 4


def seconds(words: list[str], limit: float | None) -> float:
    """Of the whole process."""
    command = ["timeout", str(limit or 0), f"{ROOT}/bazel-bin/rubato", "run", *words, "--quiet"]
    start = time.perf_counter()
    run = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start if run.returncode == 0 else float("inf")


def judge(model: str, target: str, rounds: int) -> list[float]:
    """Prints a row, and returns the error of each prediction that has a measurement."""
    words = [*model.split(), target]
    text = subprocess.check_output([ROOT / "tools/rubato", "advise", *words], text=True)
    rows = re.findall(r"^(--sync=\S+(?: --\S+)?) +(under )?([\d.]+)", text, re.MULTILINE)
    predicted = {flags: float(speedup) for flags, under, speedup in rows if not under}
    advised = re.search(r"^Recommended: (--sync=\S+(?: --cancellation=\S+)?)", text, re.MULTILINE)
    choice = advised.group(1) if advised else SEQUENTIAL
    words += re.findall(r"all this is for (--end=\S+)\.$", text, re.MULTILINE)

    times: dict[str, list[float]] = {flags: [] for flags in (SEQUENTIAL, *(row[0] for row in rows))}
    for _ in range(rounds):
        for flags, taken in times.items():
            limit = None if flags == SEQUENTIAL else 0.1 + HOPELESS * times[SEQUENTIAL][0]
            given_up = float("inf") in taken
            taken.append(float("inf") if given_up else seconds(words + flags.split(), limit))
    base = statistics.median(times[SEQUENTIAL])
    measured = {flags: base / statistics.median(taken) for flags, taken in times.items()}
    best = max(measured, key=lambda flags: measured[flags])
    errors = [abs(predicted[f] / measured[f] - 1) for f in predicted if measured[f] > 0]
    print(
        f"| `{model}` | `{target}` | `{choice}` | {predicted.get(choice, 1):.2f} "
        f"| {measured[choice]:.2f} | `{best}`, {measured[best]:.2f} "
        f"| {measured[choice] / measured[best]:.0%} "
        f"| {f'{statistics.median(errors):.0%}' if errors else '-'} |",
        flush=True,
    )
    return errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 100), metavar="N")
    rounds = parser.parse_args().rounds
    print("| Model | Target | Advice | Predicted | Measured | Best measured | Of best | Error |")
    print("| --- | --- | --- | ---: | ---: | --- | ---: | ---: |")
    targets = ("--threads=2", "--processes=2")
    errors = [e for target in targets for model in MODELS for e in judge(model, target, rounds)]
    print(f"\nThe median error of {len(errors)} predictions is {statistics.median(errors):.0%}.")


if __name__ == "__main__":
    main()
