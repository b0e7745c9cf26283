"""Hosts in network namespaces, each with its own sshd, on a network that can misbehave."""

from __future__ import annotations

import ctypes
import fcntl
import heapq
import os
import random
import select
import shutil
import signal
import struct
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

FULL_PACKET = 1500
PACKETS_OF_BURST = 20


def open_tunnel(namespace: str) -> int:
    """Makes the interface net0 in a namespace. It moves the calling thread there."""
    with open(f"/run/netns/{namespace}", "rb") as target:
        if ctypes.CDLL(None, use_errno=True).setns(target.fileno(), 0) != 0:
            raise OSError(ctypes.get_errno(), "setns")
    tunnel = os.open("/dev/net/tun", os.O_RDWR)
    set_interface, bare_packets = 0x400454CA, 0x1001
    fcntl.ioctl(tunnel, set_interface, struct.pack("16sH22x", b"net0", bare_packets))
    return tunnel


class Switch:
    """Carries packets between the hosts. It does netem's job, which not every kernel has."""

    def __init__(self, tunnels: list[int]) -> None:
        self.delay = 0.0  # In seconds, give or take half.
        self.loss = 0.0
        self.cuts: set[frozenset[int]] = set()
        self.open_ports: range | None = None  # If given, a firewall closes all but these and ssh's.
        self.dropped = 0
        # Once it has seen so many more bursts of full packets between two hosts other than the
        # first, it cuts those two apart, and sets `caught`.
        self.bursts_to_catch = 0
        self.caught = threading.Event()
        self._full_packets: Counter[tuple[int, int]] = Counter()
        self._tunnels = tunnels
        threading.Thread(target=self._carry, daemon=True).start()

    def _carry(self) -> None:
        dice = random.Random(1)
        waiting: list[tuple[float, int, bytes]] = []
        while True:
            pause = max(0.0, waiting[0][0] - time.monotonic()) if waiting else None
            for tunnel in select.select(self._tunnels, [], [], pause)[0]:
                packet = os.read(tunnel, 1 << 16)
                # The last byte of the receiver's address ends the header, in IPv4 and in IPv6.
                header = 20 if packet[0] >> 4 == 4 else 40
                source, target = self._tunnels.index(tunnel), packet[header - 1] - 1
                if not 0 <= target < len(self._tunnels):
                    continue
                if self.bursts_to_catch and source and target:
                    self._watch(source, target, len(packet))
                is_cut = frozenset((source, target)) in self.cuts
                if is_cut or self._is_barred(packet[header:]) or dice.random() < self.loss:
                    self.dropped += 1
                    continue
                due = time.monotonic() + self.delay * dice.uniform(0.5, 1.5)
                heapq.heappush(waiting, (due, target, packet))
            while waiting and waiting[0][0] <= time.monotonic():
                _, target, packet = heapq.heappop(waiting)
                os.write(self._tunnels[target], packet)

    def _is_barred(self, segment: bytes) -> bool:
        opens_connection = self.open_ports is not None and segment[13:14] == b"\x02"
        port = int.from_bytes(segment[2:4], "big")
        return opens_connection and port != 22 and port not in (self.open_ports or ())

    def _watch(self, source: int, target: int, size: int) -> None:
        if size < FULL_PACKET:
            return
        self._full_packets[source, target] += 1
        if self._full_packets[source, target] % PACKETS_OF_BURST == 0:
            self.bursts_to_catch -= 1
            if self.bursts_to_catch == 0:
                self.cuts = {frozenset((source, target))}
                self.caught.set()


class Lab:
    """Hosts from lab0 on. The user sits at the first, and only that sees what is in `private`.

    Each has an IPv6 address too, under a name such as six1. A login to the last as bare finds
    nothing there but BusyBox.
    """

    def __init__(self, folder: Path, hosts: int) -> None:
        self.folder = folder
        self.hosts = hosts
        self.bare = folder / "bare"
        self.private = folder / "private"
        self.ssh = f"ssh -F {folder}/ssh_config"
        self._namespaces: list[str] = []
        self._daemons: list[subprocess.Popen[bytes]] = []

    def start(self, plain: bool = False) -> None:
        """A `plain` network is the kernel's own, which is quick and has no `switch`."""
        self._write_files()
        for host in range(self.hosts):
            namespace = f"rubato-{os.getpid()}-{host}"
            subprocess.run(["ip", "netns", "add", namespace], check=True)
            self._namespaces.append(namespace)
        if plain:
            self._bridge()
        else:
            with ThreadPoolExecutor(1) as thread:
                tunnels = list(thread.map(open_tunnel, self._namespaces))
        for host in range(self.hosts):
            addresses = (f"10.0.0.{host + 1}/24 dev net0", f"fd00::{host + 1:x}/64 dev net0 nodad")
            steps = [f"addr add {address}" for address in addresses]
            self._configure(host, ["link set lo up", *steps, "link set net0 up"])
        if not plain:
            self.switch = Switch(tunnels)
        for host in range(1, self.hosts):
            # As on many clusters, a login may open 1,024 files and cannot ask for more.
            sshd = ["prlimit", "--nofile=1024", "/usr/sbin/sshd", "-D"]
            sshd += ["-f", f"{self.folder}/sshd_config"]
            self._daemons.append(subprocess.Popen(self.on(host, sshd)))
        for host in range(1, self.hosts):
            greet = [*self.ssh.split(), "-oConnectionAttempts=20", f"lab{host}", "true"]
            subprocess.run(self.on(0, greet), check=True, stdin=subprocess.DEVNULL)

    def stop(self) -> None:
        for host, namespace in enumerate(self._namespaces):
            for pid in self.processes(host):
                kill(pid)
            subprocess.run(["ip", "netns", "delete", namespace], check=True)
        for daemon in self._daemons:
            daemon.wait()

    def on(self, host: int, command: Sequence[str]) -> list[str]:
        """The command line that runs `command` on a host, as the same process."""
        steps = [f"hostname lab{host}", 'mount --bind "$0/hosts" /etc/hosts']
        if host > 0:
            steps += ['mount -t tmpfs none "$0/private"', "mount -t tmpfs none /run"]
            steps += ["mkdir /run/sshd"]
        if host == self.hosts - 1:
            # sshd wants a root whose parents only root may write, and this one has no bash.
            steps += ["chmod 755 /run", "mkdir /run/bare", 'mount --bind "$0/bare" /run/bare']
            steps += ["mount --bind /dev/null /run/bare/dev/null"]
            steps += ['mount --bind "$0/passwd" /etc/passwd']
        enter = ["ip", "netns", "exec", self._namespaces[host], "unshare", "--uts"]
        return [*enter, "sh", "-ec", "; ".join([*steps, 'exec "$@"']), str(self.folder), *command]

    def processes(self, host: int, program: str | None = None) -> list[int]:
        pids = subprocess.check_output(["ip", "netns", "pids", self._namespaces[host]]).split()
        return [int(pid) for pid in pids if program in (None, program_of(int(pid)))]

    def reset_connections(self, host: int) -> None:
        command = ["ss", "-K", "-t", "state", "established"]
        subprocess.run(self.on(host, command), check=True, capture_output=True)

    def _configure(self, host: int, steps: list[str]) -> None:
        command = ["ip", "-n", self._namespaces[host], "-batch", "-"]
        subprocess.run(command, input="\n".join(steps).encode(), check=True)

    def _bridge(self) -> None:
        def hardware(host: int) -> str:
            return f"02:00:00:00:00:{host:02x}"

        steps = [f"link add net0 address {hardware(0)} type bridge"]
        for host in range(1, self.hosts):
            peer = f"peer name net0 address {hardware(host)} netns {self._namespaces[host]}"
            steps += [f"link add to{host} type veth {peer}", f"link set to{host} master net0 up"]
        self._configure(0, steps)
        # All namespaces share one table of the addresses that ARP finds, and it is too small.
        known = [
            f"neigh add 10.0.0.{host + 1} lladdr {hardware(host)} dev net0 nud permanent"
            for host in range(self.hosts)
        ]
        for host in range(self.hosts):
            self._configure(host, ["link set net0 up", *known])

    def _write_files(self) -> None:
        self.private.mkdir()
        key = self.folder / "key"
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
        names = "".join(
            f"10.0.0.{host + 1} lab{host}\nfd00::{host + 1:x} six{host}\n"
            for host in range(self.hosts)
        )
        names += f"10.0.0.{self.hosts} bare\n"
        (self.folder / "hosts").write_text("127.0.0.1 localhost\n" + names)
        (self.folder / "known_hosts").write_text("* " + key.with_suffix(".pub").read_text())
        (self.folder / "sshd_config").write_text(
            f"HostKey {key}\nAuthorizedKeysFile {key}.pub\nStrictModes no\nPidFile none\n"
            f"PasswordAuthentication no\nUsePAM no\nLogLevel QUIET\nSetEnv HOME={self.folder}\n"
            "Port 22\nPort 2222\nMatch LocalPort 2222\n"
            "ChrootDirectory /run/bare\nSetEnv HOME=/root\n"
        )
        (self.folder / "ssh_config").write_text(
            f"IdentityFile {key}\nUserKnownHostsFile {self.folder}/known_hosts\n"
            "KexAlgorithms curve25519-sha256\nHost bare\nPort 2222\n"
        )
        users = Path("/etc/passwd").read_text()
        (self.folder / "passwd").write_text(users.replace("/bin/bash", "/bin/sh"))
        for name in ("bin", "dev", "root"):
            (self.bare / name).mkdir(parents=True)
        (self.bare / "dev/null").touch()
        shutil.copy("/bin/busybox", self.bare / "bin/sh")


def program_of(pid: int) -> str:
    try:
        return Path(f"/proc/{pid}/comm").read_text().strip()
    except OSError:
        return ""


def kill(pid: int, how: int = signal.SIGKILL) -> None:
    try:
        os.kill(pid, how)
    except ProcessLookupError:
        pass
