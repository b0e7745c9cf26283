"""What the benchmark measures, and the ratios to reach."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

# A command line. Its first word is "rubato", "floor", "bare" or "peer", or "busy" for Rubato while
# a busy loop holds a core.
Command = tuple[str, ...]


@dataclass(frozen=True)
class Row:
    """The ratio of a figure of `command` to the best of that figure among `references`."""

    name: str
    command: Command
    references: tuple[Command, ...]
    unit: str
    target: float
    figure: str = "event_rate"
    at_most: bool = False
    mean_of: tuple[Row, ...] = ()  # If any, the row is their geometric mean.


PARALLEL = ("null-message", "deadlock", "barrier", "window", "time-warp", "hybrid")
SMALL = "phold objects=1024 population=16 remote=0.25 lookahead=0.1 --end=1000"
LARGE = "phold objects=1048576 population=1 remote=0.25 lookahead=0.1 --end=16"
WORKLOADS = {
    "small": SMALL,
    "zero": SMALL + " lookahead=0",
    "remote": SMALL + " remote=1",
    "large": LARGE,
}


def run(model: str, sync: str = "sequential", workers: str = "threads=2") -> Command:
    flags = [] if sync == "sequential" else [f"--{workers}"]
    return ("rubato", *model.split(), f"--sync={sync}", *flags)


def baseline_rows() -> Iterator[Row]:
    for workload, sync, workers, target in (
        ("small", "sequential", "threads=1", 1.6),
        ("small", "null-message", "threads=2", 2.6),
        ("small", "time-warp", "threads=2", 2.0),
        ("zero", "time-warp", "threads=2", 1.7),
        ("remote", "time-warp", "threads=2", 1.4),
        ("small", "null-message", "processes=2", 1.5),
        ("small", "time-warp", "processes=2", 1.8),
        ("large", "sequential", "threads=1", 1.3),
        ("large", "time-warp", "threads=2", 1.4),
    ):
        size = "1048576 1 16" if workload == "large" else "1024 16 1000"
        floor = ("floor", "heap", *size.split(), "0.25", "0.1")
        command = run(WORKLOADS[workload], sync, workers)
        yield Row(f"phold/{workload}/{sync}/{workers}", command, (floor,), "H", target)
        if (sync, workers) == ("null-message", "processes=2"):
            # It needs a round for each of its 10,000 lookaheads, with some 100 messages each way.
            yield Row("phold/small/bare/processes=2", ("bare", "10000", "1024"), (floor,), "H", 0)
    yield Row("phold/large/memory", run(LARGE, "time-warp"), (), "MB", 200, "megabytes", True)


def hybrid_rows() -> Iterator[Row]:
    for name, model in WORKLOADS.items():
        # With no lookahead the conservative ones are refused, or meet once for each event.
        others = ("window", "time-warp") if name == "zero" else PARALLEL[:-1]
        references = (run(model), *(run(model, sync) for sync in others))
        yield Row(f"hybrid/{name}", run(model, "hybrid"), references, "of the best", 0.9)


def state_rows() -> Iterator[Row]:
    heavy = "phold state_bytes=65536 lookahead=0 --end=100 --save-every=1"
    copies = run(heavy, "time-warp")
    yield Row("state/cow", run(heavy + " cow=true", "time-warp"), (copies,), "of full copies", 5)
    large = "phold objects=8 population=1 remote=1 lookahead=0 state_bytes=10000000 --end=60"
    yield Row("state/large", run(large, "hybrid"), (run(large, "barrier"),), "of barrier", 0.9)
    capped = "phold objects=4096 state_bytes=4096 lookahead=0 --end=20 --memory=64MiB"
    yield Row("state/capped", run(capped, "time-warp"), (), "MB", 134, "megabytes", True)


def speedup_rows(circuits: Path | None) -> Iterator[Row]:
    for name, model, target in (
        ("life", "life width=1024 height=1024 generations=10000", 1.6),
        ("queues", "queues stations=4096 --end=2000", 1.6),
        ("pucks", "pucks discs=4096 --end=300", 1.4),
    ):
        yield Row(f"speedup/{name}", run(model, "hybrid"), (run(model),), "speedup", target)
    if circuits:
        vectors = f"vectors={circuits}/s38584.vectors"
        for name, inputs in (("circuit", "cycles=5000"), ("circuit-vectors", vectors)):
            files = (f"netlist={circuits}/s38584.bench", inputs)
            parallel = run("circuit --placement=graph", "hybrid") + files
            yield Row(f"speedup/{name}", parallel, (run("circuit") + files,), "speedup", 1.6)
    heavy = SMALL + " work=7200 --end=16"
    for workers, target in (("threads=2", 1.85), ("processes=2", 1.7)):
        for sync in PARALLEL:
            command = run(heavy, sync, workers)
            yield Row(f"work/{sync}/{workers}", command, (run(heavy),), "speedup", target)


def process_rows() -> Iterator[Row]:
    """M/M/1 at a load of 0.9, as processes. A peer's ratio is to the same reference."""
    queue = "shops customers=1e7 detailed=false"
    floor = ("floor", "heap", "1024", "16", "1000", "0.25", "0.1")
    yield Row("processes/mm1", run(queue), (floor,), "H", 0)
    yield Row("processes/mm1-detailed", run("shops customers=1e7"), (floor,), "H", 0)
    small = run("phold objects=1 population=2 --end=1e7")
    yield Row("processes/two-events", small, (floor,), "H", 0)
    for name, detailed in (("shops", "false"), ("shops-detailed", "true")):
        shops = ("rubato", "shops", "shops=1000", "customers=5000", f"detailed={detailed}")
        yield Row(f"processes/{name}", (*shops, "--threads=2"), (shops,), "speedup", 1.6)


def replication_rows() -> Iterator[Row]:
    runs = ("rubato", "shops", "customers=2e5", "--replications=100")
    yield Row("replications/jobs", (*runs, "--jobs=2"), ((*runs, "--jobs=1"),), "speedup", 1.9)


def query_rows() -> Iterator[Row]:
    """1,000 objects query one, at 10 microseconds a query."""
    profile = Path(__file__).resolve().parents[2] / "models" / "traffic" / "one_server.toml"
    model = ("rubato", "traffic", f"profile={profile}")
    yield Row("queries/threads", (*model, "--threads=2"), (model,), "speedup", 1.7)
    mesh = (*model, "--processes=2", "--sync=hybrid", "--share-queries")
    yield Row("queries/processes", mesh, (model,), "speedup", 0)
    yield Row("queries/virtual", (*model, "--virtual=8"), (), "predicted", 0, "predicted_speedup")


def mesh_flags(model: str) -> Command:
    placement = ("--placement=graph",) if model == "circuit" else ()
    return ("--processes=2", "--sync=hybrid", *placement)


def tuned_rows(circuits: Path | None) -> Iterator[Row]:
    """With a worker count and no other flag, and on processes also under `hybrid` alone."""
    models = {
        "phold": ("phold", "--end=1000"),
        "phold-large": ("phold", "objects=1048576", "population=1", "--end=16"),
        "queues": ("queues", "stations=4096", "--end=1000"),
        "life": ("life", "generations=4000"),
        "pucks": ("pucks", "discs=4096", "--end=120"),
        "circuit": ("circuit", f"netlist={circuits}/s38584.bench", "cycles=2000"),
        "battlefield": ("battlefield", "units=70"),
        "health": ("health", "--end=100000"),
    }
    if not circuits:
        del models["circuit"]
    for case, program, flag, target in (
        ("threads", "rubato", "--threads=2", 1.2),
        ("processes", "rubato", "--processes=2", 0.9),
        ("busy", "busy", "--threads=2", 0.8),
        ("8-threads", "rubato", "--threads=8", 0.8),
    ):
        rows = tuple(
            Row(f"tuned/{case}/{name}", (program, *m, flag), (("rubato", *m),), "speedup", target)
            for name, m in models.items()
        )
        yield from rows
        if case == "threads":
            yield replace(rows[0], name="tuned/threads/mean", target=1.6, mean_of=rows)
    rows = tuple(
        Row(f"mesh/{name}", ("rubato", *m, *mesh_flags(name)), (("rubato", *m),), "speedup", 0)
        for name, m in models.items()
    )
    yield from rows
    yield replace(rows[0], name="mesh/mean", target=0.9, mean_of=rows)


COSTS = ("--save-cost=15ns", "--undo-cost=50ns", "--message-cost=5ns")
CLUSTERS = {
    "server": "--virtual=64 --event-cost=50ns --latency=1us --batch-cost=100ns --bandwidth=10000",
    "lab": "--virtual=8 --speeds=1,0.5,1,0.25 --event-cost=1us --latency=50us --batch-cost=5us"
    " --bandwidth=1100",
    "office": "--virtual=8 --event-cost=50ns --latency=500us --batch-cost=20us --bandwidth=110",
}


def cluster_rows(circuits: Path | None) -> Iterator[Row]:
    """On the virtual cluster, with no flag but those that describe it."""
    for name, model, targets in (
        ("phold", "phold objects=4096 --end=120", (28, 3.9, 0.8)),
        ("phold-zero", "phold objects=4096 --end=120 lookahead=0", (25, 3.8, 0.8)),
        ("queues", "queues stations=4096 --end=600", (44, 4.3, 4.2)),
        ("pucks", "pucks discs=4096 --end=120", (2.5, 2.3, 0.8)),
        ("life", "life generations=2000", (3.8, 1.9, 0.8)),
        ("circuit", "circuit cycles=300", (21, 3.0, 0.8)),
        ("battlefield", "battlefield units=30", (2.8, 0.95, 0.8)),
        ("health", "health --end=20000", (11.7, 3.4, 0.8)),
    ):
        if name == "circuit" and not circuits:
            continue
        files = (f"netlist={circuits}/s38584.bench",) if name == "circuit" else ()
        for (cluster, flags), target in zip(CLUSTERS.items(), targets):
            command = ("rubato", *model.split(), *files, *flags.split(), *COSTS)
            yield Row(f"{cluster}/{name}", command, (), "predicted", target, "predicted_speedup")


def network_rows(networks: Path | None) -> Iterator[Row]:
    """A fat tree of 320 hosts under DCTCP, with web-search traffic at a load of 30%."""
    if not networks:
        return
    files = (f"topology={networks}/fat.txt", f"sizes={networks}/WebSearch_distribution.txt")
    model = ("rubato", "network", *files, "transport=dctcp", "load=0.3", "duration=5ms")
    floor = ("floor", "heap", "1024", "16", "1000", "0.25", "0.1")
    yield Row("network/hops", model, (floor,), "H", 0.5, "hop_rate")
    yield Row("network/threads", (*model, "--threads=2"), (model,), "speedup", 1.6)
    yield Row("network/processes", (*model, "--processes=2"), (model,), "speedup", 0.9)
    conservative = (*model, "--processes=2", "--sync=null-message")
    yield Row("network/processes/null-message", conservative, (model,), "speedup", 0)
    for cluster, flags in CLUSTERS.items():
        command = (*model, *flags.split(), *COSTS)
        yield Row(f"network/{cluster}", command, (), "predicted", 0.8, "predicted_speedup")


def host_rows() -> Iterator[Row]:
    """On 16 virtual hosts of 64 threads, with the lab's network between them."""
    cluster = "--virtual=1024 --threads-per-host=64 --event-cost=1us --latency=50us"
    cluster += " --batch-cost=5us --bandwidth=1100"
    for name, model in (
        ("phold", "phold objects=262144 population=4 --end=4"),
        ("queues", "queues stations=65536 --end=100"),
    ):
        for sync in ("null-message", "time-warp", "hybrid", "tuned"):
            protocol = () if sync == "tuned" else (f"--sync={sync}",)
            command = ("rubato", *model.split(), *cluster.split(), *protocol)
            yield Row(f"hosts/{name}/{sync}", command, (), "predicted", 0, "predicted_speedup")


def hard_rows() -> Iterator[Row]:
    for sync in ("sequential", *PARALLEL):
        patterns = ("ties", "outliers", "density", "stretch")
        commands = {name: run(f"stress pattern={name} length=400", sync) for name in patterns}
        if sync != "sequential":
            commands["8-threads"] = run(SMALL, sync, "threads=8")
        for name, command in commands.items():
            small = (run(SMALL, sync),)
            yield Row(f"hard/{name}/{sync}", command, small, "of small", 1 / 3, "message_rate")


def growth_rows() -> Iterator[Row]:
    for sync in ("sequential", "time-warp"):
        million = (run(LARGE + " objects=1e6", sync),)
        ten = run(LARGE + " objects=1e7", sync)
        yield Row(f"growth/rate/{sync}", ten, million, "of 1M", 2 / 3)
        yield Row(f"growth/memory/{sync}", ten, million, "of 1M", 10, "megabytes", True)
        yield Row(f"growth/set-up/{sync}", ten, (), "of the run", 0.2, "setup_share", True)


def balance_rows() -> Iterator[Row]:
    hot_spot = "stress pattern=hot-spot length=100"
    for workers in ("threads=2", "processes=2"):
        fixed = run(hot_spot, "hybrid", workers)
        yield Row(f"balance/{workers}", (*fixed, "--balance"), (fixed,), "of static", 1.4)


def scale_rows() -> Iterator[Row]:
    """On the virtual cluster with its default costs. Each worker has 256 objects."""
    for sync in ("barrier", "time-warp", "hybrid"):
        for workers in (16, 128, 1024):
            model = f"phold objects={256 * workers} population=4 --end=4 --event-cost=1us"
            command = run(model, sync, f"virtual={workers}")
            name = f"scale/{sync}/{workers}"
            yield Row(name, command, (), "predicted speedup", 0, "predicted_speedup")
            yield Row(f"{name}/controls", command, (), "a worker and round", 0, "controls")
            yield Row(f"{name}/memory", command, (), "MB a worker", 0, "megabytes_each")


def all_rows(circuits: Path | None, networks: Path | None) -> list[Row]:
    return [
        *baseline_rows(),
        *hybrid_rows(),
        *state_rows(),
        *speedup_rows(circuits),
        *process_rows(),
        *replication_rows(),
        *query_rows(),
        *tuned_rows(circuits),
        *cluster_rows(circuits),
        *network_rows(networks),
        *host_rows(),
        *hard_rows(),
        *growth_rows(),
        *balance_rows(),
        *scale_rows(),
    ]
