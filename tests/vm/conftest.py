"""These tests load modules, start services and set the date: they run only inside the guest of
machine.py, which tests/stages/vm.sh starts."""
import contextlib
import os
import subprocess
from pathlib import Path

import pytest

from support.stage import Stage, Take, stop, wait_for

if not Path("/etc/systemd/system/job.service").exists() or not Path("/job").exists():
    collect_ignore_glob = ["*"]

PI_CARDS = "vc4hdmi0", "Headphones", "sndrpihifiberry", "IQaudIODAC"  # dummy cards, from 1
RATE = 16000  # an emulated processor is slow
RIG = f"""\
[rig]
quality = economy
room = 0
threads = 1
[audio]
system = alsa
device = Loopback
rate = {RATE}
period = 512
periods = 4
[part drum]
instrument = tick.ini
channel = 2
"""
TICK = "[instrument]\nmodel = bar\n[bar]\npitch = 800\ndecay = 0.2\ndecay_high = 0.15\n"


class Box(Stage):
    """A stage with a kernel whose cards come and go."""

    def write_rig(self, folder):
        Path(folder, "tick.ini").write_text(TICK)
        self.rig = Path(folder, "rig.ini")
        self.rig.write_text(RIG)

    def play(self, *options):
        self.start_daemon("--rig", self.rig, "--audio", "alsa", "--set", "midi.system=auto",
                          *options, env={"HOME": self.folder})

    def plug(self, driver, plugged=True, number=0):
        folder = Path("/sys/bus/platform/drivers", driver)
        if (folder / f"{driver}.{number}").exists() != plugged:
            (folder / ("bind" if plugged else "unbind")).write_text(f"{driver}.{number}")

    def plug_card(self, name, plugged=True):
        """One of PI_CARDS, or "usb"."""
        if name != "usb":
            self.plug("snd_dummy", plugged, PI_CARDS.index(name) + 1)
            return
        if plugged:
            self.run("modprobe", "--all", "xhci-pci", "snd-usb-audio")
            wait_for(lambda: Path("/sys/bus/usb/devices/1-1").exists(), "USB device")
        if Path("/sys/bus/usb/devices/1-1").exists():
            Path("/sys/bus/usb/devices/1-1/authorized").write_text(str(int(plugged)))

    def card_number(self, name):
        return int(os.readlink(f"/proc/asound/{name}")[len("card"):])

    def send_midi(self, hexadecimal):
        with open(f"/dev/snd/midiC{self.card_number('VirMIDI')}D0", "wb", buffering=0) as cable:
            cable.write(bytes.fromhex(hexadecimal))

    def hears(self):
        return self.status()["midi"]["devices"]

    @contextlib.contextmanager
    def recording(self, device="plughw:Loopback,1", channels=2):
        """The far end of the loopback card."""
        take = Take(self.folder / "take.wav", channels)
        take.path.unlink(missing_ok=True)
        recorder = self.start("arecord", "-D", device, "-f", "S32_LE", "-c", channels, "-r", RATE,
                              "-F", 20000, "-B", 1000000, take.path, env={"HOME": self.folder})
        try:
            wait_for(lambda: take.frames, "recorder")
            yield take
        finally:
            stop(recorder)


@pytest.fixture(scope="session")
def modules():
    subprocess.run("modprobe snd-seq-midi && modprobe snd-seq-dummy && "
                   f"modprobe snd-dummy enable=1,1,1,1,1 id=Dummy,{','.join(PI_CARDS)} "
                   "pcm_substreams=1,1,1,1,1 && "
                   "modprobe snd-aloop pcm_substreams=1 && modprobe snd-virmidi midi_devs=1 && "
                   "udevadm settle", shell=True, check=True)


@pytest.fixture
def box(modules, tmp_path):
    with Box(tmp_path) as box:
        box.write_rig(tmp_path)
        for name in *PI_CARDS, "usb":
            box.plug_card(name, False)
        box.plug("snd_aloop")
        box.plug("snd_virmidi")
        yield box
