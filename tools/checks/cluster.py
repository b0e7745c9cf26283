#!/usr/bin/env python3
"""Checks runs across hosts in network namespaces: through ssh and mpirun, on a bad network, and
under seeded faults. Each must give the sequential output and digest. It needs root."""

from __future__ import annotations

import argparse
import shutil
import signal
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from experiments import check_sweep
from faults import check_faults
from lab import Lab
from slurm import check_slurm
from timing import measure_balance, measure_slowdown
from trial import PROTOCOLS, ROOT, Trial, life


@contextmanager
def lab_of(hosts: int, plain: bool = False) -> Iterator[Lab]:
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(Path(folder), hosts)
        try:
            lab.start(plain)
            yield lab
        finally:
            lab.stop()


def check_protocols(trial: Trial, protocols: Sequence[str]) -> None:
    lab = trial.lab
    mpirun = ["mpirun", "--allow-run-as-root", "--host", "lab0,lab1,lab2"]
    mpirun += ["--mca", "plm_rsh_agent", lab.ssh, "--mca", "routed", "direct", "--bind-to", "none"]
    for lab.switch.delay, lab.switch.loss in ((0, 0), (0.005, 0.01)):
        for protocol in protocols:
            run = [*trial.run, f"--sync={protocol}"]
            trial.check(trial.start(run + trial.on_hosts()), workers=5)
            trial.check(trial.start(mpirun + run), workers=3)
        print(
            f"{len(protocols)} protocols agree through ssh and mpirun, with {lab.switch.delay} s "
            f"of delay and {lab.switch.dropped} packets lost"
        )
    lab.switch.delay = lab.switch.loss = 0


def check_networks(trial: Trial) -> None:
    switch = trial.lab.switch
    run = [*trial.run, "--sync=hybrid"]
    trial.check(trial.start(run + trial.on_hosts("six1\nfd00::3 slots=2\nlab3\n")), workers=5)
    switch.open_ports = range(7000, 7002)
    trial.check(trial.start([*run, *trial.on_hosts(), "--ports=7000-7001"]), workers=5)
    barred = [*run, *trial.on_hosts(), "--timeout=1s", "--coordinator=lab0:7000"]
    trial.check_refusal(trial.start(barred), "perhaps by a firewall")
    switch.open_ports = None
    switch.cuts = {frozenset((0, 2))}
    trial.check_refusal(trial.start(barred), "host 'lab2' did not join")
    switch.cuts = set()
    print("IPv6 and a range of ports work, and a firewall and an unreachable host are named")


def check_bare_host(lab: Lab) -> None:
    """A user's program, which only the first host has, before and after a change to a handler."""
    subprocess.run([ROOT / "tools/package/build"], cwd=lab.private, check=True)
    shutil.unpack_archive(next(lab.private.glob("rubato-*.tar.gz")), lab.private / "prefix")
    build = 'g++ -O2 rumour.cc main.cc $(pkg-config --cflags --libs rubato) -o mine'
    modules = next(lab.private.glob("prefix/*/lib/pkgconfig"))
    shutil.copy(ROOT / "docs/example/main.cc", lab.private)
    source = (ROOT / "docs/example/rumour.cc").read_text()
    digests = set()
    for text in (source, source.replace("Exponential(", "Exponential(2 * ")):
        (lab.private / "rumour.cc").write_text(text)
        command = ["env", f"PKG_CONFIG_PATH={modules}", "sh", "-c", build]
        subprocess.run(command, cwd=lab.private, check=True)
        trial = Trial(lab, ["rumour"], program=str(lab.private / "mine"))
        trial.check(trial.start([*trial.run, "--sync=hybrid", *trial.on_hosts("lab0\nbare\n")]))
        trial.log.touch()
        trial.require(trial.figures()["per_worker"][1]["committed_events"] > 0, "it had no work")
        digests.add(trial.expected[1])
    cache = lab.bare / "root/.cache/rubato"
    kept = sorted(path.name.split("-")[0] for path in cache.glob("*-*"))
    trial.require(len(digests) == 2 and kept == ["libraries", "program", "program"], str(kept))
    trial.require(cache.stat().st_mode & 0o77 == 0, "the cache is open to others")
    print("a host with only sshd and BusyBox runs a user's model, and its next build")


def check_many_hosts(hosts: int) -> None:
    with lab_of(hosts, plain=True) as lab:
        trial = Trial(lab, ["phold", "objects=1024", "--end=2"], written="log")
        limited = ["prlimit", "--nofile=1024", *trial.run]
        nodes = trial.on_hosts(f"lab[0-{hosts - 1}] slots=4\n")
        for protocol in ("null-message", "time-warp", "hybrid"):
            trial.check(trial.start([*limited, *nodes, f"--sync={protocol}"]), workers=4 * hosts)
            seconds = trial.figures()["wall_seconds"]
            print(f"{hosts} hosts of 4 threads agree under {protocol}, in {seconds:.1f} s")
        trial.check(trial.start([*limited, *nodes]), workers=4 * hosts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--protocols", nargs="*", default=PROTOCOLS, choices=PROTOCOLS)
    parser.add_argument("--faults", type=int, default=304, help="how many seeds")
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--bare", action="store_true", help="also use a host with only a shell")
    parser.add_argument("--many", type=int, metavar="HOSTS", help="also use so many hosts")
    parser.add_argument("--slurm", action="store_true", help="also use srun and sbatch")
    parser.add_argument("--balance", action="store_true", help="also time load management")
    parser.add_argument("--slowdown", action="store_true", help="also time a run that replans")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the hosts are taken down.
    packages = ["busybox-static", "iproute2", "openmpi-bin", "openssh-client", "openssh-server"]
    packages += ["munge", "slurm-wlm"] if options.slurm else []
    subprocess.run([ROOT / "tools/setup", *packages], check=True)
    subprocess.run([ROOT / "tools/rubato", "list"], stdout=subprocess.DEVNULL, check=True)
    with lab_of(5) as lab:
        trial = Trial(lab, life(lab, generations=40))
        if options.protocols:
            check_protocols(trial, options.protocols)
            check_networks(trial)
            check_sweep(trial)
        if options.bare:
            check_bare_host(lab)
        if options.slurm:
            check_slurm(lab)
        if options.balance:
            measure_balance(trial)
        if options.slowdown:
            measure_slowdown(trial)
        seeds = range(options.seed, options.seed + options.faults)
        for outcome, count in sorted(Counter(check_faults(lab, seeds)).items()):
            print(f"{count:3} x {outcome}")
    if options.many:
        check_many_hosts(options.many)


if __name__ == "__main__":
    main()
