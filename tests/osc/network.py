"""Who gets in, and Zeroconf. tests/stages/network.sh runs this in namespaces of its own.

The daemon's side of a veth pair is `near`. The other side, `far`, is in a second namespace and has
an address on each of near's subnets and one beyond them, which near reaches as if by a router.
"""
import contextlib
import ctypes
import json
import os
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from support.product import BUILD
from support.stage import Stage, message, stop, wait_for

NEAR, NEIGHBOUR, STRANGER = "192.0.2.1", "192.0.2.2", "198.51.100.2"
NEAR6, NEIGHBOUR6, STRANGER6 = "2001:db8:1::1", "2001:db8:1::2", "2001:db8:2::2"


def run(*lines):
    for line in lines:
        subprocess.run(line.split(), check=True)


@contextlib.contextmanager
def far_side():
    def enter(namespace):
        assert ctypes.CDLL(None).setns(namespace.fileno(), 0) == 0

    with open("/proc/self/ns/net") as near, open("/run/netns/far") as far:
        enter(far)
        try:
            yield
        finally:
            enter(near)


@pytest.fixture(scope="module", autouse=True)
def network():
    for kind in "net", "mnt":
        assert os.environ.get("TUCKET_OUTER_" + kind.upper()) not in (
            None,
            os.readlink(f"/proc/self/ns/{kind}"),
        ), "run tests/stages/network.sh"
    run(
        "mount -t tmpfs tmpfs /run",
        "ip link set lo up",
        "ip netns add far",
        "ip link add name near type veth peer name far netns far",
        f"ip address add {NEAR}/24 dev near",
        f"ip address add {NEAR6}/64 dev near nodad",
        "ip link set dev near up",
        "ip route add default dev near",
        "ip -6 route add default dev near",
    )
    with far_side():
        run(
            *(f"ip address add {address}/24 dev far" for address in (NEIGHBOUR, STRANGER)),
            *(f"ip address add {address}/64 dev far nodad" for address in (NEIGHBOUR6, STRANGER6)),
            "ip link set dev far up",
        )


@pytest.fixture
def stage(tmp_path):
    with Stage(tmp_path) as opened:
        yield opened


def start(stage, *keys, until="OSC: listening", options=()):
    stage.start_daemon("--rig", "claves", *(f"--set=osc.{key}" for key in keys), *options)
    wait_for(lambda: until in stage.log, until)


def tablet(address, port=0):
    with far_side():
        opened = socket.socket(
            socket.AF_INET6 if ":" in address else socket.AF_INET, socket.SOCK_DGRAM
        )
    opened.bind((address, port))
    return opened


def is_answered(stage, sender, to, seconds=10):
    with tablet(sender) as opened:
        opened.settimeout(seconds)
        opened.sendto(message("/tucket/ping"), (to, stage.port))
        try:
            return opened.recv(64).startswith(b"/tucket/pong")
        except TimeoutError:
            return False


def status(tucket, stage):
    return json.loads(tucket.run("status", "--osc-port", stage.port, "--json").stdout)["osc"]


def expect_refused(tucket, stage, sender, to):
    before = status(tucket, stage)["refused"]
    wait_for(
        lambda: is_answered(stage, sender, to, 0.1) or status(tucket, stage)["refused"] > before,
        "packet",
    )
    assert sender not in [client["address"] for client in status(tucket, stage)["clients"]]


@pytest.mark.parametrize("listen", [None, "::1", NEAR, NEAR6])
def test_only_the_configured_address_is_bound(tucket, stage, listen):
    stage.socket.close()
    start(stage, *[f"listen={listen}"] * bool(listen))
    sockets = [line.split()[3] for line in stage.run("ss", "-Hlun").splitlines()]
    assert [each.replace("[", "").replace("]", "") for each in sockets] == [
        f"{listen or '127.0.0.1'}:{stage.port}"
    ]
    assert status(tucket, stage)["port"] == stage.port


def test_without_a_list_only_attached_subnets_get_in(tucket, stage):
    start(stage, "listen=any", until="directly attached subnets")
    assert "192.0.2.0/24" in stage.log and "2001:db8:1::/64" in stage.log
    assert is_answered(stage, NEIGHBOUR, NEAR) and is_answered(stage, NEIGHBOUR6, NEAR6)
    expect_refused(tucket, stage, STRANGER, NEAR)
    expect_refused(tucket, stage, STRANGER6, NEAR6)


def test_a_list_is_all_that_gets_in(tucket, stage):
    start(stage, "listen=any", f"allow=127.0.0.1, 198.51.100.0/24, {STRANGER6}")
    assert is_answered(stage, STRANGER, NEAR) and is_answered(stage, STRANGER6, NEAR6)
    expect_refused(tucket, stage, NEIGHBOUR, NEAR)
    expect_refused(tucket, stage, NEIGHBOUR6, NEAR6)


@pytest.mark.parametrize("sender, to", [(NEIGHBOUR, NEAR), (NEIGHBOUR6, NEAR6)])
def test_feedback_goes_to_the_feedback_port(stage, sender, to):
    start(stage, "listen=any", "feedback_port=9000")
    with tablet(sender, 9000) as screen:
        assert is_answered(stage, sender, to)
        screen.settimeout(30)
        assert screen.recv(256).startswith(b"/tucket/")


def test_an_address_that_appears_late_is_bound_and_its_subnet_admitted(stage):
    start(stage, "listen=198.51.100.1", until="does not have that address yet")
    run("ip address add 198.51.100.1/24 dev near")
    try:
        wait_for(lambda: is_answered(stage, STRANGER, "198.51.100.1", 0.2), "answer")
    finally:
        run("ip address del 198.51.100.1/24 dev near")
    assert stage.log.count("cannot listen") == 1


BUS = """<busconfig><listen>unix:path=/run/dbus/system_bus_socket</listen><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
</busconfig>"""


class Avahi:
    """A system bus and avahi-daemon under the private /run."""

    def __init__(self, stage):
        self.stage = stage
        Path("/run/dbus").mkdir(exist_ok=True)
        for name, text in {
            "bus.conf": BUS,
            "avahi.conf": "[server]\nhost-name=stagebox\nallow-interfaces=near\n",
            # Avahi gives its folder to its own user, and here there is only root.
            "passwd": "root:x:0:0::/:\navahi:x:0:0::/:\n",
            "group": "root:x:0:\navahi:x:0:\n",
        }.items():
            (stage.folder / name).write_text(text)
        run(*(f"mount --bind {stage.folder / name} /etc/{name}" for name in ("passwd", "group")))
        stage.env.pop("DBUS_SYSTEM_BUS_ADDRESS", None)

    def start_bus(self):
        Path("/run/dbus/system_bus_socket").unlink(missing_ok=True)
        self.bus = self.stage.start(
            "dbus-daemon", "--nofork", "--config-file", self.stage.folder / "bus.conf"
        )
        wait_for(Path("/run/dbus/system_bus_socket").exists, "bus")

    def start(self):
        self.daemon = self.stage.start(
            "avahi-daemon",
            "--no-drop-root",
            "--no-chroot",
            "--no-rlimits",
            "-f",
            self.stage.folder / "avahi.conf",
        )

    def wait_for(self, expected, kind="_osc._udp"):
        """Until it finds just these (name, port)."""

        def found():
            lines = self.stage.run("avahi-browse", "-rtp", kind).splitlines()
            return {
                (fields[3].replace("\\032", " ").replace("\\035", "#"), int(fields[8]))
                for fields in (line.split(";") for line in lines)
                if fields[0] == "="
            }

        wait_for(lambda: found() == expected, expected)


@pytest.mark.skipif(
    not shutil.which("avahi-browse")
    or not shutil.which("avahi-daemon")
    or "#define HAVE_AVAHI" not in (BUILD / "config.h").read_text(),
    reason="needs Avahi",
)
def test_zeroconf_follows_avahi_and_never_holds_the_daemon_up(tucket, stage):
    avahi, ours = Avahi(stage), ("Tucket on stagebox", stage.port)
    start(stage, "listen=any", "zeroconf=yes", until="waiting for Avahi",
          options=("--set", "web.port=8080"))
    first = stage.daemon
    avahi.start_bus()
    avahi.start()
    avahi.wait_for({ours})
    avahi.wait_for({(ours[0], 8080)}, "_oscjson._tcp")
    wait_for(lambda: status(tucket, stage)["zeroconf"] == "announced as " + ours[0], "news")

    stop(avahi.daemon)
    stop(avahi.bus)
    wait_for(lambda: "waiting" in status(tucket, stage)["zeroconf"], "news")
    avahi.start_bus()
    avahi.start()
    avahi.wait_for({ours})

    for port, keys in (8001, ["listen=any"]), (8002, []), (8003, ["listen=any", "zeroconf=no"]):
        stage.port = port
        start(stage, "zeroconf=yes", *keys, until=f"port {port}")
    avahi.wait_for({ours, (ours[0] + " #2", 8001)})
    assert stop(first) == 0
    avahi.wait_for({(ours[0] + " #2", 8001)})

    avahi.daemon.send_signal(signal.SIGSTOP)
    stage.port = 8004
    start(stage, f"listen={NEAR}", "zeroconf=yes", until="port 8004")
    assert all(is_answered(stage, NEIGHBOUR, NEAR) for _ in range(200))
    assert stop(stage.daemon) == 0
