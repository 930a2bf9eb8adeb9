"""scripts/setup-pi on a made-up system, with the real systemctl working offline."""
import configparser
import shutil
import subprocess

import pytest

from support.product import SOURCE

pytestmark = pytest.mark.skipif(not shutil.which("systemctl"), reason="needs systemctl")


@pytest.fixture
def box(tucket):
    tucket.write("box/etc/tucket/rig.ini", (SOURCE / "systemd/etc/rig.ini").read_text())
    tucket.write("box/usr/lib/systemd/system/tucketd.service",
                 (SOURCE / "systemd/tucketd.service.in").read_text().replace("@sandbox@", ""))
    tucket.write("box/proc/asound/card0/id", "vc4hdmi0\n")
    tucket.write("box/proc/asound/card0/pcm0p", "")
    return tucket.folder / "box"


def run_setup(box, *options, status=0):
    done = subprocess.run([SOURCE / "scripts/setup-pi", "--root", box, *options],
                          capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stdout


def contents(box):
    return {str(path.relative_to(box)): path.readlink() if path.is_symlink() else path.read_text()
            for path in box.rglob("*") if path.is_symlink() or path.is_file()}


def test_a_dry_run_says_what_would_change_and_changes_nothing(box):
    before = contents(box)
    said = run_setup(box, "--dry-run")
    assert "would set listen = any" in said and "would enable tucketd.service" in said
    assert contents(box) == before


def test_it_can_be_run_twice_and_undone(box, tucket):
    before = contents(box)
    run_setup(box)
    once = contents(box)
    assert "\ndevice" not in once["etc/tucket/rig.ini"]
    assert "[osc]\nlisten = any\n" in once["etc/tucket/rig.ini"]
    assert "etc/systemd/system/multi-user.target.wants/tucketd.service" in once
    tucket.run("check", box / "etc/tucket/rig.ini")

    run_setup(box)
    assert contents(box) == once
    run_setup(box, "--undo")
    assert contents(box) == before
    assert "nothing to undo" in run_setup(box, "--undo")


def test_it_makes_a_pin_and_prints_it_with_the_address(box):
    said = run_setup(box)
    rig = configparser.ConfigParser()
    rig.read(box / "etc/tucket/rig.ini")
    pin = rig["web"]["pin"]
    assert len(pin) == 8 and f".local:8080/, and the PIN is {pin}\n" in said
    assert pin in run_setup(box)


def test_an_hdmi_port_stays_pinned_only_if_it_was_asked_for(box, tucket):
    rig = tucket.write("box/etc/tucket/rig.ini", "[audio]\ndevice = vc4hdmi0\n")
    tucket.write("box/var/lib/tucket-setup/changes", "key audio.device \n")  # of the first release
    run_setup(box)
    assert "device" not in rig.read_text()
    run_setup(box, "--card", "vc4hdmi0")
    run_setup(box)
    assert "device = vc4hdmi0" in rig.read_text()
    run_setup(box, "--card", "auto")
    assert "device" not in rig.read_text()


def test_the_users_own_edits_survive(box, tucket):
    rig = tucket.write("box/etc/tucket/rig.ini",
                       "[Audio]\n  Device = old\n[osc]\nlisten = 192.168.4.1\n[part kit]\n")
    run_setup(box, "--card", "hw:CARD=Two,DEV=1")
    run_setup(box)
    assert "device = hw:CARD=Two,DEV=1\n" in rig.read_text()
    rig.write_text(rig.read_text() + "map = roland\n")
    run_setup(box, "--undo")
    assert rig.read_text() == ("[Audio]\ndevice = old\n[osc]\nlisten = 192.168.4.1\n"
                               "[part kit]\nmap = roland\n")
    run_setup(box, "--card", "a\n[part x]", status=1)


def test_a_hotspot_gets_a_password_of_its_own_that_stays(box, tucket):
    before = contents(box)
    run_setup(box, "--hotspot", status=1)  # without NetworkManager
    assert contents(box) == before
    tucket.write("box/usr/sbin/NetworkManager", "").chmod(0o755)
    path = box / "etc/NetworkManager/system-connections/tucket.nmconnection"

    def password():
        said, profile = run_setup(box, "--hotspot"), configparser.ConfigParser()
        profile.read(path)
        assert (profile["wifi"]["mode"], profile["ipv4"]["method"]) == ("ap", "shared")
        assert profile["wifi"]["ssid"] in said and profile["wifi-security"]["psk"] in said
        assert path.stat().st_mode & 0o777 == 0o600
        return profile["wifi-security"]["psk"]
    first = password()
    assert len(first) == 14 and password() == first
    assert [name for name, text in contents(box).items() if first in str(text)] == [
        str(path.relative_to(box))]
    run_setup(box, "--undo")
    assert not path.exists() and password() != first


def test_the_uart_and_a_quiet_disk_are_set_up_and_undone(box, tucket):
    run_setup(box, "--din", status=1)  # not a Pi
    config = tucket.write("box/boot/firmware/config.txt", "[cm4]\notg_mode=1\n\n[all]\n")
    line = tucket.write("box/boot/firmware/cmdline.txt",
                        "console=serial0,115200 console=tty1 root=/dev/mmcblk0p2\n")
    tucket.write("box/usr/lib/systemd/system/apt-daily.timer",
                 "[Install]\nWantedBy=timers.target\n")
    subprocess.run(["systemctl", f"--root={box}", "enable", "apt-daily.timer"], check=True)
    before = contents(box)
    run_setup(box, "--din", "--dry-run")
    assert contents(box) == before
    run_setup(box, "--din")
    once = contents(box)
    assert config.read_text().endswith("\n[all]\ninclude tucket.txt\n")
    assert line.read_text() == "console=tty1 root=/dev/mmcblk0p2\n"
    assert "[midi]\ndin = /dev/ttyAMA0\n" in once["etc/tucket/rig.ini"]
    assert "etc/systemd/system/timers.target.wants/apt-daily.timer" not in once
    assert "Storage=volatile" in once["etc/systemd/journald.conf.d/tucket.conf"]
    tucket.run("check", box / "etc/tucket/rig.ini")
    run_setup(box, "--din")
    assert contents(box) == once
    run_setup(box, "--undo")
    assert contents(box) == before
