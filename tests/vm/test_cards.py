"""The choice of output, among cards that are named and that fail as a Raspberry Pi's do."""
import errno
import json
import shutil
import time
from pathlib import Path

import pytest

from support.stage import built, stop, wait_for

FAULTS = Path("/run/card-faults")
KERNEL_ENOTSUPP = 524
HDMI, PHONES, HAT, OTHER_HAT = "vc4hdmi0", "Headphones", "sndrpihifiberry", "IQaudIODAC"
USB = "Audio"  # QEMU's


@pytest.fixture
def pi(box):
    """No card is plugged in, and the rig names none."""
    box.plug("snd_aloop", False)
    box.plug("snd_dummy", False)
    box.rig.write_text(box.rig.read_text().replace("system = alsa\ndevice = Loopback\n", "")
                       + f"[osc]\nport = {box.port}\n")
    box.env["LD_PRELOAD"] = "/usr/local/lib/card_faults.so"
    FAULTS.mkdir()
    yield box
    shutil.rmtree(FAULTS)
    box.plug("snd_dummy")


def pcm(card):
    return f"hw:CARD={card},DEV=0"


def doctor(pi):
    rows = json.loads(pi.run(built("tucket"), "doctor", "--json", "--rig", pi.rig))
    return next(row for row in rows if row["check"] == "sound card")


def chosen(pi):
    listed = json.loads(pi.run(built("tucket"), "list", "devices", "--json", "--rig", pi.rig))
    return [row["device"] for row in listed["outputs"] if row["chosen"]]


def expect_choice(pi, card):
    """Of doctor and list before the daemon starts, of the daemon, and of both beside it."""
    for running in False, True:
        if running:
            pi.play("--audio", "auto")
            pi.wait_until_playing(device=pcm(card))
        finding = doctor(pi)
        assert finding["ok"] and pcm(card) in finding["finding"]
        assert chosen(pi) == [pcm(card)]


@pytest.mark.parametrize("error", [KERNEL_ENOTSUPP, errno.ENODEV])
def test_a_dead_hdmi_port_as_card_0_is_named_and_a_late_usb_card_is_taken(pi, error):
    (FAULTS / HDMI).write_text(f"open {error}")
    pi.plug_card(HDMI)
    finding = doctor(pi)
    assert not finding["ok"] and "no display" in finding["finding"] and chosen(pi) == []
    pi.play("--audio", "auto")
    assert "no display" in wait_for(lambda: pi.status()["problem"], "reason")
    assert not pi.status()["playing"] and not doctor(pi)["ok"]
    pi.plug_card("usb")
    pi.wait_until_playing(device=pcm(USB))


def test_a_usb_card_is_played_directly_at_the_period_asked_and_its_own_bits(pi):
    (FAULTS / HDMI).write_text(f"open {KERNEL_ENOTSUPP}")
    pi.rig.write_text(pi.rig.read_text().replace("rate = 16000", "rate = 48000"))
    for card in HDMI, PHONES, "usb":
        pi.plug_card(card)
    wait_for(Path("/proc/asound", USB).exists, "card")
    expect_choice(pi, USB)
    status = pi.status()
    assert {"period": 512, "bits": 16, "buffer_ms": 42.667}.items() <= status["audio"].items()
    assert status["problem"] == ""


def test_hdmi_that_opens_is_used_only_with_a_display(pi):
    connector = Path("/sys/class/drm/card1-HDMI-A-1/status")
    pi.plug_card(HDMI)
    pi.run("mount", "-t", "tmpfs", "classes", "/sys/class")
    try:
        connector.parent.mkdir(parents=True)
        connector.write_text("disconnected\n")
        assert not doctor(pi)["ok"] and chosen(pi) == []
        pi.play("--audio", "auto")
        assert "no display" in wait_for(lambda: pi.status()["problem"], "reason")
        connector.write_text("connected\n")
        pi.wait_until_playing(device=pcm(HDMI))
    finally:
        pi.run("umount", "/sys/class")


def test_it_moves_up_as_better_cards_appear_and_back_to_one_that_returns(pi):
    pi.plug_card(HDMI)
    pi.play("--audio", "auto")
    pi.wait_until_playing(device=pcm(HDMI))
    for card in PHONES, HAT:
        pi.plug_card(card)
        pi.wait_until_playing(device=pcm(card))
    pi.plug_card(HDMI, False)
    pi.plug_card(OTHER_HAT)  # no better, though its number is lower
    time.sleep(2.5)
    assert pi.status()["audio"]["device"] == pcm(HAT)
    pi.plug_card(HAT, False)
    pi.wait_until_playing(device=pcm(OTHER_HAT))
    pi.plug_card(HAT)
    pi.wait_until_playing(device=pcm(HAT))
    assert pcm(HAT) in doctor(pi)["finding"]


def test_a_card_that_is_busy_or_will_not_start_is_passed_over_until_it_works(pi):
    for card in PHONES, HAT, OTHER_HAT:
        pi.plug_card(card)
    other = pi.start("aplay", "-D", f"hw:{HAT}", "-f", "dat", "/dev/zero")
    stream = Path(f"/proc/asound/{HAT}/pcm0p/sub0/status")
    wait_for(lambda: "RUNNING" in stream.read_text(), "aplay")
    (FAULTS / OTHER_HAT).write_text(f"prepare {errno.EIO}")
    expect_choice(pi, PHONES)
    assert "moving" not in pi.log
    stop(other)
    pi.wait_until_playing(device=pcm(HAT))


def test_far_more_latency_than_was_asked_for_is_reported(box):
    box.rig.write_text(box.rig.read_text().replace("= Loopback", "= dmix:Loopback").replace(
        "rate = 16000\nperiod = 512", "rate = 48000\nperiod = 128")
        + f"[osc]\nport = {box.port}\n")
    finding = doctor(box)
    assert not finding["ok"] and "grants 1024" in finding["finding"]
    box.play()
    box.wait_until_playing(period=1024)
    assert "grants 1024" in box.status()["problem"] and "grants 1024" in box.log
    assert not doctor(box)["ok"]
