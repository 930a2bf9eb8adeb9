"""The installed units under a real systemd, with their user and their sandbox."""
import json
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support.stage import wait_for

STRIKE = "/drum/strike", 0.9


def systemctl(*arguments, check=True):
    return subprocess.run(["systemctl", *arguments], check=check, stdout=subprocess.PIPE,
                          text=True, timeout=25).stdout.strip()


def show(name, unit="tucketd"):
    return systemctl("show", "--value", "-p", name, unit)


@pytest.fixture
def service(box):
    subprocess.run(["systemd-sysusers", "tucket.conf"], check=True)
    os.makedirs("/etc/tucket", exist_ok=True)
    box.write_rig("/etc/tucket")
    box.port = 8000
    yield box
    systemctl("stop", "tucketd", "tucket-jackd")
    subprocess.run(["journalctl", "--no-pager", "-n", "50", "-u", "tucket*"])


def test_start_reload_and_watchdog(service):
    service.plug("snd_aloop", False)
    systemctl("enable", "tucketd")
    for command in "start", "reload", "try-restart":  # none may wait for the card
        systemctl(command, "tucketd")
        wait_for(lambda: "waiting: there is no ALSA device" in show("StatusText"), "status line")
    assert "reloaded /etc/tucket/rig.ini" in service.run("journalctl", "-u", "tucketd")
    service.plug("snd_aloop")
    wait_for(lambda: show("StatusText").startswith("playing on alsa"), "status line")
    service.expect_sound(*STRIKE)
    wait_for(service.hears, "MIDI device")

    pid = int(show("MainPID"))
    status = Path(f"/proc/{pid}/status").read_text()
    assert not re.search(r"Uid:\s+0\b", status)
    assert int(re.search(r"VmLck:\s+(\d+)", status)[1]) > 4096
    assert os.SCHED_FIFO in map(os.sched_getscheduler, map(int, os.listdir(f"/proc/{pid}/task")))

    service.rig.write_text(service.rig.read_text() + "pan = 0.25\n")
    systemctl("reload", "tucketd")
    wait_for(lambda: service.value("/drum/pan") == 0.25, "new rig")
    good = service.rig.read_text()
    service.rig.write_text("[part")
    with pytest.raises(subprocess.CalledProcessError):
        systemctl("reload", "tucketd")
    service.expect_sound(*STRIKE)
    service.rig.write_text(good)

    service.send("/drum/gain", 0.75)
    service.plug("snd_aloop", False)
    time.sleep(6.5)  # longer than the watchdog allows
    assert int(show("MainPID")) == pid, "waiting for a card was taken for a hang"
    assert json.loads(Path("/var/lib/tucket/rig.json").read_text())["version"] == 1
    service.plug("snd_aloop")
    service.wait_until_playing()

    os.kill(pid, signal.SIGSTOP)
    wait_for(lambda: show("NRestarts") == "1" and show("ActiveState") == "active", "restart", 60)
    assert "Watchdog timeout" in service.run("journalctl", "-u", "tucketd")
    assert service.value("/drum/gain") == 0.75
    service.expect_sound(*STRIKE)
    systemctl("stop", "tucketd")
    assert show("Result") == "success"


def test_jackd_is_restarted_when_its_card_goes(service):
    Path("/etc/tucket/jackd.conf").write_text("CARD=hw:Loopback\nRATE=16000\nPERIOD=1024\n")
    service.rig.write_text(service.rig.read_text().replace("system = alsa", "system = jack"))
    service.plug("snd_aloop", False)
    systemctl("start", "tucket-jackd", "tucketd")
    assert "waiting for the card" in show("StatusText", "tucket-jackd")
    service.plug("snd_aloop")
    service.wait_until_playing(backend="jack")
    service.expect_sound(*STRIKE)
    pid = show("MainPID")
    for away in 0, 2:
        restarts = show("NRestarts", "tucket-jackd")
        service.plug("snd_aloop", False)
        time.sleep(away)
        service.plug("snd_aloop")
        returned = time.monotonic()
        wait_for(lambda: not service.status()["playing"], "loss")
        service.wait_until_playing()
        print(f"playing {time.monotonic() - returned:.2f} s after the card's return")
        assert show("NRestarts", "tucket-jackd") != restarts
        service.expect_sound(*STRIKE)
    assert show("MainPID") == pid


def test_jackd_takes_the_best_card_and_not_card_0(service):
    for driver in "snd_dummy", "snd_aloop":
        service.plug(driver, False)
    Path("/etc/tucket/jackd.conf").write_text("RATE=16000\nPERIOD=1024\n")
    for card in "vc4hdmi0", "Headphones":
        service.plug_card(card)
    service.run("udevadm", "settle")
    systemctl("start", "tucket-jackd")
    wait_for(lambda: "RUNNING" in Path("/proc/asound/Headphones/pcm0p/sub0/status").read_text(),
             "jackd on the headphones")
    service.plug("snd_dummy")


def test_setup_pi_waits_for_no_card_and_wakes_the_wifi(service):
    """The real script and systemd; stand-ins for the package's build, dpkg and iw."""
    scripts, log = service.folder / "tree/scripts", service.folder / "iw.log"
    (scripts / "packages").mkdir(parents=True)
    (scripts / "packages/box.txt").write_text("systemd\n")
    for name in "setup-pi", "common.sh":
        shutil.copy(Path("scripts", name), scripts)
    for name, body in {"build-package": "", "dpkg": "systemctl try-restart tucketd",
                       "iw": f'echo "$*" >>{log}; echo Interface wlan0'}.items():
        (scripts / name).write_text(f"#!/bin/sh\n{body}\n")
        (scripts / name).chmod(0o755)
    service.plug("snd_aloop", False)
    systemctl("start", "tucketd")
    subprocess.run([scripts / "setup-pi", "--card", "Dummy"], check=True, timeout=90,
                   env=dict(os.environ, PATH=f"{scripts}:{os.environ['PATH']}"))
    assert "dev wlan0 set power_save off" in log.read_text()
    service.wait_until_playing(device="hw:CARD=Dummy,DEV=0")


def test_the_user_unit_plays(service):
    service.env.update(XDG_RUNTIME_DIR=str(service.folder), HOME=str(service.folder))
    service.start("/lib/systemd/systemd", "--user", "--unit=tucketd.service",
                  "--log-target=journal")
    service.wait_until_playing(backend="alsa")
    service.expect_sound(*STRIKE)
    wait_for(lambda: service.run("systemctl", "--user", "is-active", "tucketd") == "active\n",
             "readiness")
