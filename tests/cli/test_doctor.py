"""tucket doctor on made-up machines, and shell completion."""
import json
import os
import socket
import subprocess

import pytest

from support.product import BUILD, SOURCE

LIMITS = "Max locked memory  {0}  {0}  bytes\nMax realtime priority  {1}  {1}\n"
HEALTHY = {
    "etc/tucket/rig.ini": "[rig]\nbase = band\n[audio]\ndevice = usb\n",
    "proc/self/limits": LIMITS.format("unlimited", 95),
    "proc/self/status": "CapEff:\t0000000000000000\n",
    "proc/asound/cards": " 0 [vc4hdmi   ]: vc4-hdmi - vc4-hdmi\n   vc4-hdmi\n"
                         " 1 [Device    ]: USB-Audio - Sound Device\n   A card at usb-1\n",
    "proc/asound/card0/id": "vc4hdmi\n",
    "proc/asound/card0/pcm0p/sub0/status": "state: RUNNING\nowner_pid   : 70\n",
    "proc/asound/card1/id": "Device\n",
    "proc/asound/card1/pcm0p/sub0/status": "closed\n",
    "proc/70/comm": "fluidsynth\n",
    "dev/snd/controlC1": "",
    "dev/snd/seq": "",
    "sys/devices/system/cpu/cpu0/cpufreq/scaling_governor": "performance\n",
    "sys/devices/platform/soc/soc:firmware/get_throttled": "0\n",
    "sys/class/thermal/thermal_zone0/temp": "52000\n",
}


def problems(tucket, changes):
    for name, content in {**HEALTHY, **changes}.items():
        if content is not None:
            tucket.write("box/" + name, content)
    done = tucket.run("doctor", "--root", "box", "--json", status=None)
    found = {row["check"]: row for row in json.loads(done.stdout) if not row["ok"]}
    assert done.returncode == bool(found)
    return found


def test_a_healthy_box_has_no_problem(tucket):
    assert problems(tucket, {}) == {}


@pytest.mark.parametrize("name, content, check, words", [
    ("proc/self/limits", LIMITS.format("unlimited", 0), "priority", "rtprio"),
    ("proc/self/limits", LIMITS.format(8 << 20, 95), "memory lock", "8 MB"),
    ("sys/devices/system/cpu/cpu3/cpufreq/scaling_governor", "ondemand", "CPU governor", "ondem"),
    ("sys/devices/platform/soc/soc:firmware/get_throttled", "50000", "throttling", "supply"),
    ("sys/class/thermal/thermal_zone0/temp", "83000", "throttling", "83 C"),
    ("proc/asound/card1/pcm0p/sub0/status", "owner_pid : 70", "sound card", "fluidsynth"),
    ("etc/tucket/rig.ini", "[part kit]\n[audio]\ndevice = hw:DAC", "sound card", "Device, vc4hdmi"),
    ("dev/snd/controlC1", None, "sound card", "adduser"),
    ("dev/snd/seq", None, "MIDI", "modprobe"),
])
def test_each_problem_is_named_with_its_fix(tucket, name, content, check, words):
    found = problems(tucket, {name: content})
    assert list(found) == [check]
    assert found[check]["fix"] and words in found[check]["finding"] + found[check]["fix"]


def test_a_running_daemon_is_judged_by_its_own_limits(tucket):
    assert problems(tucket, {"proc/self/limits": LIMITS.format(0, 0), "proc/9/comm": "tucketd\n",
                             "proc/9/limits": LIMITS.format("unlimited", 95),
                             "proc/asound/card1/pcm0p/sub0/status": "owner_pid : 9"}) == {}


def test_a_port_that_is_really_busy_is_traced_to_its_program(tucket):
    with socket.socket(type=socket.SOCK_DGRAM) as squatter:
        squatter.bind(("127.0.0.1", 0))
        rig = tucket.write("rig.ini", f"[part kit]\n[osc]\nport = {squatter.getsockname()[1]}\n")
        report = tucket.run("doctor", "--rig", rig, status=1).stdout
    assert "is busy: python" in report


@pytest.mark.parametrize("line, expected", [
    ("tucket ren", "render"), ("tucket render --ste", "--stems"),
    ("tucket render --instrument flu", "flugelhorn"), ("tucketd --osc", "--osc-port")])
def test_completion(line, expected):
    script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _tucket "$1"; '
              'echo "${COMPREPLY[@]}"')
    output = subprocess.check_output(
        ["bash", "-c", script, SOURCE / "cli/completion.bash", *line.split()], text=True,
        env=dict(os.environ, PATH=f"{BUILD}:{os.environ['PATH']}"))
    assert output.split() == [expected]
