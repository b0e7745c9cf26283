#!/usr/bin/env python3
"""Runs the benchmark's rows, interleaved with their references and any peers, and prints ratios.

Rubato's rates are over the whole process. The exit status is 1 if a row misses its target.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

from rows import SMALL, Command, Row, all_rows, run

ROOT = Path(__file__).resolve().parents[2]
Figures = dict[str, float]
Round = dict[Command, Figures]


def timed(words: list[str], output: Path) -> float:
    with output.open("wb") as file:
        start = time.perf_counter()
        subprocess.run(words, stdin=subprocess.DEVNULL, stdout=file, check=True)
        return time.perf_counter() - start


@contextmanager
def busy_core() -> Iterator[None]:
    """Keeps one of the cores busy with another program."""
    core = str(max(os.sched_getaffinity(0)))
    # A scheduler may share a core by session, so it has its own.
    command = ["taskset", "-c", core, "sh", "-c", "while :; do :; done"]
    with subprocess.Popen(command, start_new_session=True) as loop:
        try:
            yield
        finally:
            loop.kill()


def measure_bare_mesh(rounds: str, frame_bytes: str, scratch: Path) -> Figures:
    """Two processes each work for half the time of the small PHOLD's sequential run."""
    alone = measure(run(SMALL), scratch, 0)
    work = alone["events"] / alone["event_rate"] * (1 - alone["setup_share"]) / 2 / int(rounds)
    words = [str(scratch / "bare_mesh"), rounds, str(int(work * 1e9)), frame_bytes]
    return {"event_rate": alone["events"] / timed(words, scratch / "output")}


def measure(command: Command, scratch: Path, events: float) -> Figures:
    """Runs a command once. A peer is taken to commit `events`, as Rubato did on its row."""
    output = scratch / "output"
    if command[0] == "bare":
        return measure_bare_mesh(command[1], command[2], scratch)
    if command[0] == "peer":
        return {"event_rate": events / timed(["sh", "-c", command[1]], output)}
    if command[0] == "floor":
        timed([str(scratch / "floor"), *command[1:]], output)
        rate = json.loads(output.read_text())["events_per_second"]
        return {"event_rate": rate, "hop_rate": rate}
    path = scratch / "stats.json"
    rubato = [str(ROOT / "bazel-bin/rubato"), "run", *command[1:], "--quiet", f"--stats={path}"]
    with busy_core() if command[0] == "busy" else nullcontext():
        seconds = timed(rubato, output)
    stats = json.loads(path.read_text())
    packets = stats["results"].get("packets_by_node", {"count": 0, "mean": 0})
    return {
        "hop_rate": packets["count"] * packets["mean"] / seconds,
        "events": stats["committed_events"],
        "event_rate": stats["committed_events"] / seconds,
        "message_rate": stats["committed_messages"] / seconds,
        "megabytes": stats["peak_memory_bytes"] / 1e6,
        "megabytes_each": stats["peak_memory_bytes"] / 1e6 / stats["workers"],
        "predicted_speedup": stats.get("predicted_speedup", 0),
        "controls": stats["control_messages"] / stats["workers"] / max(1, stats["gvt_rounds"]),
        "setup_share": 1 - stats["wall_seconds"] / seconds,
    }


def run_round(rows: list[Row], scratch: Path, known: Round) -> Round:
    """It does not repeat the `known` predictions, which would come out the same."""
    predictions = {row.command for row in rows if row.figure == "predicted_speedup"}
    figures = {command: known[command] for command in predictions & known.keys()}
    events = 0.0
    for row in rows:
        for part in row.mean_of or (row,):
            for command in (*part.references, part.command):
                if command not in figures:
                    figures[command] = measure(command, scratch, events)
        events = figures[row.command].get("events", events)
    return figures


def ratios(row: Row, rounds: list[Round]) -> list[float]:
    """One for each round, against the reference that has the best median."""
    if row.mean_of:
        parts = [ratios(part, rounds) for part in row.mean_of]
        return [statistics.geometric_mean(of_round) for of_round in zip(*parts)]
    values = [figures[row.command][row.figure] for figures in rounds]
    candidates = [[figures[ref][row.figure] for figures in rounds] for ref in row.references]
    best = max(candidates, key=statistics.median, default=[1.0] * len(rounds))
    return [value / reference for value, reference in zip(values, best)]


def report(rows: list[Row], rounds: list[Round]) -> bool:
    """Prints a Markdown table, and returns whether every target was met."""
    print("| Row | M events/s | Median | Range | Target | |")
    print("| --- | ---: | --- | --- | --- | --- |")
    all_met = True
    for row in rows:
        values = ratios(row, rounds)
        median = statistics.median(values)
        rate = statistics.median(figures[row.command]["event_rate"] for figures in rounds) / 1e6
        met = median <= row.target if row.at_most else median >= row.target
        all_met &= met
        target = f"{'at most ' * row.at_most}{row.target:.3g}" if row.target else ""
        print(
            f"| {row.name} | {rate:.2f} | {median:.2f} {row.unit} "
            f"| {min(values):.2f} to {max(values):.2f} | {target} | {'' if met else 'missed'} |"
        )
    return all_met


def with_peers(rows: list[Row], peers: list[list[str]]) -> list[Row]:
    """Puts each peer directly after its row."""
    unknown = {name for _, name, _ in peers} - {row.name for row in rows}
    if unknown:
        sys.exit(f"--peer: no chosen row is named {', '.join(sorted(unknown))}")
    result = []
    for row in rows:
        result.append(row)
        result += [
            replace(row, name=f"... {label}", command=("peer", command), target=0)
            for label, name, command in peers
            if name == row.name
        ]
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="run the rows that match this")
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 100), metavar="N")
    parser.add_argument("--circuits", type=Path, help="the folder of s38584.bench and .vectors")
    parser.add_argument("--networks", type=Path, help="the folder of fat.txt and the flow sizes")
    parser.add_argument(
        "--peer",
        nargs=3,
        action="append",
        default=[],
        metavar=("LABEL", "ROW", "COMMAND"),
        help="also time this shell command, which runs the row's workload on another simulator",
    )
    options = parser.parse_args()
    known = all_rows(options.circuits, options.networks)
    chosen = [row for row in known if re.search(options.pattern, row.name)]
    if not chosen:
        sys.exit(f"no row matches {options.pattern!r}")
    rows = with_peers(chosen, options.peer)

    subprocess.run([ROOT / "tools/rubato", "list"], stdout=subprocess.DEVNULL, check=True)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for name, libraries in (("floor", ""), ("bare_mesh", "-lzmq")):
            source = ROOT / f"tools/benchmark/{name}.cc"
            compiler = ["g++", "-O2", "-std=c++20", str(source), *libraries.split()]
            subprocess.run([*compiler, "-o", str(scratch / name)], check=True)
        rounds = [run_round(rows, scratch, {})]
        rounds += [run_round(rows, scratch, rounds[0]) for _ in range(options.rounds - 1)]
    for command in rounds[0]:
        if command[0] == "floor":
            rate = statistics.median(figures[command]["event_rate"] for figures in rounds)
            print(f"H is {rate / 1e6:.2f} M events/s for `{' '.join(command)}`.")
    print(f"{options.rounds} rounds on {len(os.sched_getaffinity(0))} cores.\n")
    return 0 if report(rows, rounds) else 1


if __name__ == "__main__":
    sys.exit(main())
