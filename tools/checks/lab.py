"""A few hosts in network namespaces, each with its own sshd, on a network that can misbehave."""

from __future__ import annotations

import ctypes
import fcntl
import heapq
import os
import random
import select
import signal
import struct
import subprocess
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HOSTS = 4  # The first is where the user sits.


def open_tunnel(namespace: str) -> int:
    """Makes the interface tun0 in a namespace. It moves the calling thread there."""
    with open(f"/run/netns/{namespace}", "rb") as target:
        if ctypes.CDLL(None, use_errno=True).setns(target.fileno(), 0) != 0:
            raise OSError(ctypes.get_errno(), "setns")
    tunnel = os.open("/dev/net/tun", os.O_RDWR)
    set_interface, bare_packets = 0x400454CA, 0x1001
    fcntl.ioctl(tunnel, set_interface, struct.pack("16sH22x", b"tun0", bare_packets))
    return tunnel


class Switch:
    """Carries packets between the hosts. It does netem's job, which not every kernel has."""

    def __init__(self, tunnels: list[int]) -> None:
        self.delay = 0.0  # In seconds, give or take half.
        self.loss = 0.0
        self.cuts: set[frozenset[int]] = set()
        self.dropped = 0
        self._tunnels = tunnels
        threading.Thread(target=self._carry, daemon=True).start()

    def _carry(self) -> None:
        dice = random.Random(1)
        waiting: list[tuple[float, int, bytes]] = []
        while True:
            pause = max(0.0, waiting[0][0] - time.monotonic()) if waiting else None
            for tunnel in select.select(self._tunnels, [], [], pause)[0]:
                packet = os.read(tunnel, 1 << 16)
                source, target = self._tunnels.index(tunnel), packet[19] - 1
                if packet[0] >> 4 != 4 or not 0 <= target < HOSTS:
                    continue
                if frozenset((source, target)) in self.cuts or dice.random() < self.loss:
                    self.dropped += 1
                    continue
                due = time.monotonic() + self.delay * dice.uniform(0.5, 1.5)
                heapq.heappush(waiting, (due, target, packet))
            while waiting and waiting[0][0] <= time.monotonic():
                _, target, packet = heapq.heappop(waiting)
                os.write(self._tunnels[target], packet)


class Lab:
    """Hosts lab0 to lab3. Only lab0 sees what is in `private`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.private = folder / "private"
        self.ssh = f"ssh -F {folder}/ssh_config"
        self._namespaces: list[str] = []
        self._daemons: list[subprocess.Popen[bytes]] = []

    def start(self) -> None:
        self._write_files()
        tunnels = []
        for host in range(HOSTS):
            namespace = f"rubato-{os.getpid()}-{host}"
            subprocess.run(["ip", "netns", "add", namespace], check=True)
            self._namespaces.append(namespace)
            with ThreadPoolExecutor(1) as thread:
                tunnels.append(thread.submit(open_tunnel, namespace).result())
            steps = f"link set lo up\naddr add 10.0.0.{host + 1}/24 dev tun0\nlink set tun0 up\n"
            subprocess.run(["ip", "-n", namespace, "-batch", "-"], input=steps.encode(), check=True)
        self.switch = Switch(tunnels)
        for host in range(1, HOSTS):
            sshd = ["/usr/sbin/sshd", "-D", "-f", f"{self.folder}/sshd_config"]
            self._daemons.append(subprocess.Popen(self.on(host, sshd)))
        for host in range(1, HOSTS):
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
        enter = ["ip", "netns", "exec", self._namespaces[host], "unshare", "--uts"]
        return [*enter, "sh", "-ec", "; ".join([*steps, 'exec "$@"']), str(self.folder), *command]

    def processes(self, host: int, program: str | None = None) -> list[int]:
        pids = subprocess.check_output(["ip", "netns", "pids", self._namespaces[host]]).split()
        return [int(pid) for pid in pids if program in (None, program_of(int(pid)))]

    def reset_connections(self, host: int) -> None:
        command = ["ss", "-K", "-t", "state", "established"]
        subprocess.run(self.on(host, command), check=True, capture_output=True)

    def _write_files(self) -> None:
        self.private.mkdir()
        key = self.folder / "key"
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
        names = "".join(f"10.0.0.{host + 1} lab{host}\n" for host in range(HOSTS))
        (self.folder / "hosts").write_text("127.0.0.1 localhost\n" + names)
        (self.folder / "known_hosts").write_text("* " + key.with_suffix(".pub").read_text())
        (self.folder / "sshd_config").write_text(
            f"HostKey {key}\nAuthorizedKeysFile {key}.pub\nStrictModes no\nPidFile none\n"
            f"PasswordAuthentication no\nUsePAM no\nLogLevel QUIET\nSetEnv HOME={self.folder}\n"
        )
        (self.folder / "ssh_config").write_text(
            f"IdentityFile {key}\nUserKnownHostsFile {self.folder}/known_hosts\n"
            "KexAlgorithms curve25519-sha256\n"
        )


def program_of(pid: int) -> str:
    try:
        return Path(f"/proc/{pid}/exe").readlink().name
    except OSError:
        return ""


def kill(pid: int) -> None:
    try:
        os.kill(pid, signal.SIGKILL)
    except ProcessLookupError:
        pass
