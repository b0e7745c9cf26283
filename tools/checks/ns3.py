#!/usr/bin/env python3
"""Sets the model `network` beside Debian's ns-3, on the same flows and paths: first the completion
times under TCP and DCTCP, and then the speed. It takes some minutes."""

from __future__ import annotations

import argparse
import csv
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
TARGET = "tests/models/network:with_ns3"
PROGRAM = ROOT / "bazel-bin" / TARGET.replace(":", "/")
# Packets of 1,500 bytes, a buffer for 100 of them, and a mark at 30.
LINKS = "rate=10Gbps payload=1458 header=42 buffer=150000 mark=45000 min_rto=1ms"
# Each with the number of seeds whose flows are pooled.
CASES = {
    "Dumbbell": ("topology=dumbbell:4 load=0.25 duration=70ms", 16),
    "Incast": ("topology=star:33 traffic=incast", 32),
    "Fat tree": ("topology=fat-tree:4 load=0.3 duration=30ms", 16),
}
MODELS = ("network", "ns3 mended=true", "ns3")
TOLERANCE = 0.1


def simulate(model: str, words: list[str]) -> tuple[list[float], Any]:
    """Returns the completion times in microseconds, and the results."""
    with tempfile.NamedTemporaryFile() as stats:
        command = [str(PROGRAM), "run", *model.split(), *words, "--quiet", f"--stats={stats.name}"]
        rows = csv.DictReader(subprocess.check_output(command, text=True).splitlines())
        times = [(float(row["finish_ns"]) - float(row["start_ns"])) / 1e3 for row in rows]
        return times, json.loads(Path(stats.name).read_text())["results"]


def pooled(model: str, words: list[str], seeds: int) -> list[float]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = pool.map(lambda seed: simulate(model, [*words, f"--seed={seed + 1}"]), range(seeds))
        return sorted(time for times, _ in runs for time in times)


def compare_times(sizes: str, scale: float) -> bool:
    """Returns whether all are near those of the mended ns-3, which ns3_twin.cc describes."""
    offs = "| Off ns-3, mended | As it is "
    print(f"| Case | Transport | Flows | Median, µs {offs}| 99%, µs {offs}|")
    print("| --- | --- |" + " ---: |" * 7)
    is_near = True
    for name, (case, seeds) in CASES.items():
        for transport in ("tcp", "dctcp"):
            words = [*LINKS.split(), *case.split(), sizes, f"transport={transport}"]
            runs = [pooled(model, words, math.ceil(seeds * scale)) for model in MODELS]
            is_near &= len(runs[0]) == len(runs[1])
            row = f"| {name} | `{transport}` | {len(runs[0]):,} |"
            for share in (0.5, 0.99):
                ours, mended, stock = (times[math.ceil(share * len(times)) - 1] for times in runs)
                is_near &= abs(ours / mended - 1) <= TOLERANCE
                row += f" {ours:,.0f} | {ours / mended - 1:+.1%} | {ours / stock - 1:+.1%} |"
            print(row, flush=True)
    return is_near


def compare_speed(words: list[str]) -> None:
    """Ours is timed whole, and ns-3 without its set-up."""
    rates = []
    for _ in range(3):
        start = time.perf_counter()
        packets = simulate("network", words)[1]["packets_by_node"]
        rates.append(packets["count"] * packets["mean"] / (time.perf_counter() - start))
    results = simulate("ns3", words)[1]
    ours = statistics.median(rates)
    theirs = results["all_hops"]["mean"] / results["seconds_of_traffic"]["mean"]
    print(f"\n{ours / 1e6:.2f} million hops a second, against {theirs / 1e6:.3f}: ", end="")
    print(f"{ours / theirs:.0f} times as many")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with fat.txt and WebSearch_distribution.txt")
    parser.add_argument("--scale", type=float, default=1, help="of the seeds; 0 for speed alone")
    options = parser.parse_args()
    folder = options.folder.resolve()
    subprocess.run([ROOT / "tools/setup", "libns3-dev"], check=True)
    subprocess.run([ROOT / "tools/run-bazel", "build", f"//{TARGET}"], cwd=ROOT, check=True)
    sizes = f"sizes={folder}/WebSearch_distribution.txt"
    is_near = options.scale == 0 or compare_times(sizes, options.scale)
    compare_speed([f"topology={folder}/fat.txt", sizes, "load=0.3", "duration=0.5ms", "header=42"])
    return 0 if is_near else 1


if __name__ == "__main__":
    sys.exit(main())
