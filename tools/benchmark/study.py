#!/usr/bin/env python3
"""Reruns published experiments on the virtual cluster, and prints the tables of docs/studies.md.

Each study has one set of costs, taken from its paper or assumed. None is fitted to the results.
"""

from __future__ import annotations

import argparse
import json
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SEEDS = (1, 2, 3)
HEALTH_OBJECTS = 170

# Only the latency is published. 1 ns stands for nothing.
WEST_COSTS = ("--event-cost=1ns --save-cost=1ns --undo-cost=1ns --message-cost=1ns "
              "--batch-cost=1ns --latency=20ms")
# All assumed. The latency is West's, who is one of the authors.
LOMOW_COSTS = ("--event-cost=10ms --save-cost=1ms --undo-cost=1ms --message-cost=1ms "
               "--batch-cost=1ns --latency=20ms")
# All assumed, for a machine with shared memory.
SHARED_MEMORY_COSTS = ("--event-cost=1ms --save-cost=100us --undo-cost=100us --message-cost=50us "
                       "--threads-per-host=8 --near-batch-cost=50us --near-latency=10us")

# Marjama's tables 4.3 and 4.4: for each mapping, the speedup without and with feedback.
MAPPINGS = ("subtrees", "random-grouped", "random-ungrouped")
FEEDBACK = ("false", "true")
LOMOW = {
    "aggressive": {
        4: (3.93, 3.92, 2.78, 2.79, 2.90, 2.44),
        8: (7.32, 7.26, 6.92, 6.79, 5.55, 4.48),
        16: (12.87, 12.66, 11.73, 11.46, 9.43, 5.27),
        22: (15.55, 13.21, 16.26, 15.11, 12.59, 7.05),
        43: (28.45, 23.37, 27.86, 21.07, 21.48, 11.90),
    },
    "lazy": {
        4: (3.95, 3.94, 2.78, 2.78, 2.89, 2.68),
        8: (7.32, 7.28, 6.95, 6.82, 5.60, 5.10),
        16: (13.05, 13.04, 11.75, 11.57, 9.33, 8.97),
        22: (15.97, 15.48, 16.46, 16.07, 12.82, 12.16),
        43: (29.24, 28.84, 28.74, 27.92, 22.24, 20.84),
    },
}

# Marjama's table 5.2: the case, its profile and workers, then West's and TimeWarpTest's speedups.
POLICIES = ("aggressive", "lazy", "reevaluate")
WEST = (
    ("A", "readers_and_files", 10, (3.98, 7.82, 7.90), (3.50, 6.45, 6.51)),
    ("B", "ping_pong", 2, (1.27, 1.33, 1.82), (1.16, 1.21, 1.51)),
    ("C", "random_communication", 8, (3.61, 6.76, 6.91), (3.31, 6.17, 6.30)),
)
PROFILES = ROOT / "models" / "traffic"
# A label, a profile and its workers, and a text of it with what replaces that.
WEST_VARIANTS = (
    ("A, readers 50 apart", "staggered_readers", 10, "stagger = 500", "stagger = 50"),
    ("A, readers 500 apart", "staggered_readers", 10, "", ""),
    ("A, reads that take no computation", "readers_and_files", 10, "receive_compute = 10", ""),
    ("C, sends that take no computation", "random_communication", 8, 'send_compute = "period"', ""),
    ("C, sends that take 0.2 to 1.2 s", "random_communication", 8, '"period"',
     '{ distribution = "uniform", min = 4, max = 24 }'),
)


class RunFailed(Exception):
    pass


@dataclass(frozen=True)
class Runs:
    """The statistics of one setting, for each seed."""

    by_seed: list[dict[str, float]]

    def mean(self, key: str) -> float:
        return statistics.fmean(run[key] for run in self.by_seed)


@dataclass(frozen=True)
class Cluster:
    rubato: str
    stats: Path

    def run(self, workers: int, words: str) -> Runs:
        return Runs([self._run_once(workers, words, seed) for seed in SEEDS])

    def run_unevenly(self, workers: int, words: str, group: int) -> Runs:
        """Each `group` of consecutive objects of `health` draws its own worker."""
        placement = self.stats.with_name("placement.txt")
        by_seed = []
        for seed in SEEDS:
            draws = random.Random(seed)
            placement.write_text("".join(f"{int(draws.random() * workers)}\n" * group
                                         for _ in range(HEALTH_OBJECTS // group)))
            flag = shlex.quote(f"--placement={placement}")
            by_seed.append(self._run_once(workers, f"{words} {flag}", seed))
        return Runs(by_seed)

    def _run_once(self, workers: int, words: str, seed: int) -> dict[str, float]:
        command = [self.rubato, "run", *shlex.split(words), f"--virtual={workers}",
                   f"--seed={seed}", f"--stats={self.stats}", "--quiet"]
        status = subprocess.call(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
        if status != 0:
            raise RunFailed(f"exit status {status} from {shlex.join(command)}")
        stats = json.loads(self.stats.read_text())
        busiest = max(worker["committed_events"] for worker in stats["per_worker"])
        stats["load_bound"] = stats["committed_events"] / busiest
        return {key: value for key, value in stats.items() if isinstance(value, (int, float))}


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)


def health(mapping: str, feedback: str, policy: str, more: str = "") -> str:
    return (f"health mapping={mapping} feedback={feedback} --end=500 --sync=time-warp "
            f"--cancellation={policy} --save-every=1 {LOMOW_COSTS} {more}")


def lomow_speedup(cluster: Cluster, workers: int, words: str, group: int = 0) -> float:
    """The published speedup on one processor is 1.00, so the base is Time Warp on one worker."""
    runs = cluster.run_unevenly(workers, words, group) if group else cluster.run(workers, words)
    return cluster.run(1, words).mean("simulated_seconds") / runs.mean("simulated_seconds")


def lomow_table(cluster: Cluster, policy: str, groups: dict[str, int], title: str) -> None:
    columns = [(mapping, feedback) for mapping in groups for feedback in FEEDBACK]
    rows, errors = [], []
    for workers, published in LOMOW[policy].items():
        theirs = published[-len(columns):]
        ours = [lomow_speedup(cluster, workers, health(mapping, feedback, policy), groups[mapping])
                for mapping, feedback in columns]
        rows.append([str(workers)] + [f"{a:.2f} ({b:.2f})" for a, b in zip(ours, theirs)])
        errors += [a / b - 1 for a, b in zip(ours, theirs)]
    print_table(f"{title}, with Lomow's in brackets. Ours are from {min(errors):+.0%} to "
                f"{max(errors):+.0%} of his, and {statistics.median(errors):+.0%} at the median.",
                ["Workers"] + [f"`{mapping}`" if feedback == "false" else "with feedback"
                               for mapping, feedback in columns], rows)


def lomow(cluster: Cluster) -> None:
    for policy in LOMOW:
        lomow_table(cluster, policy, dict.fromkeys(MAPPINGS, 0), f"Speedup under `{policy}`")
    lomow_table(cluster, "aggressive", {"random-grouped": 2, "random-ungrouped": 1},
                "Speedup under `aggressive` with uneven draws")

    rows = []
    for more in ("", "--interrupts", "--undo-cost=10ms", "--message-cost=10ms", "--latency=200ms"):
        row = [f"`{more}`" if more else "None"]
        for mapping in MAPPINGS:
            plain, fed = (lomow_speedup(cluster, 43, health(mapping, feedback, "aggressive", more))
                          for feedback in FEEDBACK)
            row.append(f"{1 - fed / plain:.0%} of {plain:.1f}")
        rows.append(row)
    his = LOMOW["aggressive"][43]
    rows.append(["Lomow", *(f"{1 - b / a:.0%} of {a:.1f}" for a, b in zip(his[::2], his[1::2]))])
    print_table("How much of the speedup feedback takes, under `aggressive` on 43 workers.",
                ["Change", *(f"`{mapping}`" for mapping in MAPPINGS)], rows)

    bounds = [cluster.run(43, health("random-ungrouped", feedback, "lazy")).mean("load_bound")
              for feedback in FEEDBACK]
    print(f"The busiest of 43 workers allows {bounds[0]:.1f} without feedback, "
          f"and {bounds[1]:.1f} with it.\n")


def west_speedup(cluster: Cluster, profile: Path, workers: int, policy: str, more: str) -> float:
    return cluster.run(workers, f"traffic {shlex.quote(f'profile={profile}')} compute_unit=0.05 "
                       f"--sync=time-warp --cancellation={policy} --save-every=1 {WEST_COSTS} "
                       f"{more}").mean("predicted_speedup")


def west(cluster: Cluster) -> None:
    changes = ("", "--interrupts", "--save-cost=50ms", "--save-cost=250ms")
    rows = []
    for case, name, workers, wests, time_warp_tests in WEST:
        for policy, theirs, time_warp_test in zip(POLICIES, wests, time_warp_tests):
            ours = [west_speedup(cluster, PROFILES / f"{name}.toml", workers, policy, more)
                    for more in changes]
            rows.append([f"{case}, `{name}`", f"`{policy}`", f"{theirs:.2f}",
                         f"{time_warp_test:.2f}",
                         *(f"{speedup:.2f} ({speedup / theirs - 1:+.0%})" for speedup in ours)])
    print_table("Speedup over a sequential run, and how far it is from West's.",
                ["Case", "Policy", "West", "TimeWarpTest", "Rubato",
                 *(f"With `{more}`" for more in changes[1:])], rows)

    rows = []
    variant = cluster.stats.with_name("profile.toml")
    for label, name, workers, old, new in WEST_VARIANTS:
        variant.write_text((PROFILES / f"{name}.toml").read_text().replace(old, new))
        rows.append([label, *(f"{west_speedup(cluster, variant, workers, policy, ''):.2f}"
                              for policy in POLICIES)])
    print_table("Speedup with other profiles.", ["Profile", *(f"`{p}`" for p in POLICIES)], rows)


def mtw(cluster: Cluster) -> None:
    settings = [("own", 1), ("own", 2), ("own", 5), ("all", 1), ("all", 2), ("all", 3), ("all", 5)]
    rows = []
    for window in (0, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 800):
        runs = {(scope, trigger): cluster.run(
            7, f"battlefield --sync=window --window={window} --poll-trigger={trigger} "
            f"--poll-scope={scope} --cancellation=lazy --save-every=1 {SHARED_MEMORY_COSTS}")
            for scope, trigger in settings}
        rows.append([str(window), *(f"{r.mean('simulated_seconds'):.2f}" for r in runs.values()),
                     *(f"{runs['all', 2].mean(key):,.0f}"
                       for key in ("gvt_rounds", "rollbacks", "executed_events"))])
    print_table("Seconds for each scope and trigger, and the counters for `all` and 2.",
                ["Window", *(f"`{scope}`, {trigger}" for scope, trigger in settings),
                 "Polls", "Rollbacks", "Executed events"], rows)


def fujimoto(cluster: Cluster) -> None:
    rows = []
    for population in (2**power for power in range(11)):
        row = [str(population)]
        end = max(20, 1000 // population)
        for lookahead in (0.1, 0.9):
            for sync, overhead in (("null-message", "null_messages"), ("deadlock", "deadlocks")):
                runs = cluster.run(8, f"phold objects=8 remote=1 population={population} "
                                   f"lookahead={lookahead} --end={end} --sync={sync} "
                                   f"{SHARED_MEMORY_COSTS}")
                rate = 1000 * runs.mean(overhead) / runs.mean("committed_events")
                row.append(f"{runs.mean('predicted_speedup'):.2f} ({rate:,.1f})")
        rows.append(row)
    print_table("Predicted speedup, with null messages or deadlocks per 1,000 events in brackets.",
                ["Messages per object", "`null-message`, ratio 10", "`deadlock`, ratio 10",
                 "`null-message`, ratio 1.1", "`deadlock`, ratio 1.1"], rows)


STUDIES: dict[str, Callable[[Cluster], None]] = {
    study.__name__: study for study in (lomow, west, mtw, fujimoto)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY",
                        help=f"any of {', '.join(STUDIES)}; else all")
    parser.add_argument("--rubato", default=str(ROOT / "tools" / "rubato"), metavar="PATH",
                        help="the command to run; else tools/rubato")
    arguments = parser.parse_args()
    for name in arguments.studies:
        if name not in STUDIES:
            parser.error(f"no study is named {name!r}; choose from {', '.join(STUDIES)}")
    with tempfile.TemporaryDirectory() as folder:
        cluster = Cluster(arguments.rubato, Path(folder) / "stats.json")
        try:
            for name in arguments.studies or STUDIES:
                print(f"## {name}\n", flush=True)
                STUDIES[name](cluster)
        except (OSError, RunFailed) as error:
            print(f"{parser.prog}: {error}", file=sys.stderr)
            return 1
        except KeyboardInterrupt:
            return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
