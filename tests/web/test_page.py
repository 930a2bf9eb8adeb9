"""The page in Chromium, by touch, down to the sound at the JACK port."""
import signal

import mido
import numpy
import pytest

from support.browser import PHONE, TABLET, Browser
from support.stage import wait_for

URL = "http://127.0.0.1:8080/"


@pytest.fixture(scope="module")
def chromium(box):
    with Browser() as browser:
        yield browser


@pytest.fixture
def page(chromium, box):
    yield chromium
    box.send("/tucket/panic")
    assert chromium.errors() == []
    assert chromium.run("return document.documentElement.scrollWidth <= screen.width")


def strongest_hz(box, play):
    box.send("/tucket/panic")
    with box.recording() as take:
        take.wait_for_silence()
        play()
        take.wait_for_sound()
        take.wait(0.4)
    samples = take.samples[-int(0.3 * take.rate):, 0]
    return numpy.argmax(abs(numpy.fft.rfft(samples * numpy.hanning(len(samples)), take.rate)))


def test_the_stage_stays_in_step_and_keeps_names_as_text(page, box):
    page.open(URL, PHONE)
    box.send("/lead/gain", 0.5)
    page.find('[aria-label="/lead/gain"][aria-valuenow="0.500"]')
    other = box.link()
    other.send("/tucket/heartbeat")
    other.expect("/lead/gain")
    page.drag('[aria-label="/lead/gain"]', (0.2, 0.5), (0.5, 0.5))
    assert other.expect("/lead/gain")[0] == pytest.approx(0.8, abs=0.02)

    page.tap("button", "New scene")
    page.answer("Save", "<img src=x> Ça")
    page.find(".title", "<img src=x> Ça")
    page.tap("summary", "Every message")
    wait_for(lambda: box.send("/lead/note", 60, 0.9) or page.run(
        "return document.querySelector('.trace').textContent.includes('lead plays it')"), "trace")
    meter = page.find('[data-address="/lead/meter"]')
    wait_for(lambda: page.run("return arguments[0].style.getPropertyValue('--value') > 0.3", meter),
             "meter")
    box.keyboard().play("90 43 64")
    page.find(".card p", "note 67 (G4)")
    page.tap("#panic")
    wait_for(lambda: box.status()["voices"]["sounding"] == 0, "silence")
    page.tap("button", "Examine")
    page.find(".findings li", "jack")


def test_a_song_is_uploaded_played_and_recorded(page, box, tucket):
    song = tucket.folder / "Intro.mid"
    mido.MidiFile(tracks=[[mido.Message("note_on", note=60, velocity=100),
                           mido.Message("note_off", note=60, time=9600)]]).save(song)
    page.open(URL + "#setup", TABLET)
    page.find("input[type=file]").send_keys(str(song))
    page.tap("button", "Choose")
    page.tap("nav a", "Stage")
    page.find(".wide", "Intro")
    page.tap("button", "Record")
    page.find("button", "Stop recording")
    with box.recording() as take:
        page.tap("button", "Play song")
        take.wait_for_sound()
    page.tap("button", "Stop recording")
    page.tap("nav a", "Set-up")
    page.find('a[download][href*="recording"]')


def test_pads_are_shown_and_calibrated(page, box):
    page.open(URL, TABLET)
    box.send("/kit/snare/input", 1)
    page.find(".wide", "Input 1: kit/snare")
    page.tap("button", "Calibrate")
    page.find(".wide", "Play each pad")
    page.tap("button", "Finish")
    page.find(".wide", "No pad was played")
    box.send("/kit/snare/input", 0)


@pytest.mark.parametrize("size", [PHONE, TABLET], ids=["phone", "tablet"])
def test_drums_keys_and_valves_sound_under_several_fingers(page, box, size):
    page.open(URL + "#play", size)
    monitor = box.link()
    monitor.send("/tucket/monitor")
    with box.recording() as take:
        page.fingers("Start", page.point(page.find('[data-address="/kit/snare"]'), 0.25, 0.5),
                     page.point(page.find('[data-address="/kit/tom1"]'), 0.5, 0.75))
        page.fingers("End")
        take.wait_for_sound()
    strokes = sorted(monitor.expect("/tucket/trace")[0].split()[1:5] for _ in range(2))
    assert [each[0] for each in strokes] == ["/kit/snare/strike", "/kit/tom1/strike"]
    assert [float(number) for each in strokes for number in each[2:]] == pytest.approx(
        [0.25, 0.5, 0.5, 0.75], abs=0.02)

    page.tap(".chips button", "lead")
    key = page.point(page.find('[data-note="69"]'), 0.5, 0.8)
    hz = strongest_hz(box, lambda: page.fingers("Start", key))
    assert hz / 440 == pytest.approx(max(1, round(hz / 440)), rel=0.02)
    page.fingers("End")
    with box.recording() as take:
        take.wait_for_silence()
        page.fingers("Start", page.point(page.find(".blow"), 0.4, 0.3),
                     page.point(page.find(".valve", "2")))
        take.wait_for_sound()
        assert box.value("/lead/valve/2") == 1
        page.fingers("End")
        take.wait_for_silence()
    assert box.value("/lead/valve/2") == 0


def test_a_drum_is_changed_heard_undone_and_saved(page, box, tucket):
    def strike():
        page.tap(".sound")

    page.open(URL + "#workshop", TABLET)
    page.fill(".tools select", "/kit/tom1")
    page.find(".modes figure")
    before = strongest_hz(box, strike)
    for pitch in ("200", "300"):
        page.fill('[aria-label="head pitch"]', pitch)
        page.find(".modes figure:first-child b", pitch)
    page.tap("button", "Undo")
    page.find(".modes figure:first-child b", "200")
    assert strongest_hz(box, strike) > 1.3 * before
    page.find(".note", "times slower")
    page.tap("button", "Save as")
    page.answer("Save", "My tom")
    page.find("#toast", "Saved")
    assert box.ask("/kit/tom1/instrument") == ["My tom"]
    assert "200.0 Hz" in tucket.run("check", box.state / "instruments/My tom.ini").stdout
    box.send("/kit/tom1/instrument", "ride")
    page.find("summary", "plate")


def test_a_bore_is_dragged_and_imported(page, box, tucket):
    def new_peaks(old):
        script = "return document.querySelector('.peaks').dataset.hz"
        text = wait_for(lambda: (now := page.run(script)) != old and now, "resonances")
        return text, [float(hz) for hz in text.split()]

    page.open(URL + "#workshop", PHONE)
    text, before = new_peaks(None)
    page.drag(".outline", (0.4, 0.4), (0.4, 0.3))
    text, after = new_peaks(text)
    assert after[1] != pytest.approx(before[1], rel=0.005)
    assert box.ask("/lead/instrument") == ["draft lead"]
    tube = tucket.write("tube.csv", "position (mm),diameter (mm)\n0,12\n1000,12\n")
    page.find("input[type=file]").send_keys(str(tube))
    assert new_peaks(text)[1][1] == pytest.approx(3 * 343 / 4, rel=0.03)


def test_set_up_from_another_machine_asks_for_the_pin(page, box):
    page.open(f"http://{box.ADDRESS}:8080/", TABLET)
    page.tap("nav a", "Set-up")
    page.answer("Unlock", "0000")
    page.find(".veil", "not the PIN")
    page.answer("Unlock", box.PIN)
    page.fill('[aria-label="Instrument of the new part"]', "cowbell")
    page.tap("button", "Add part")
    page.find("button", "Remove")
    box.expect_sound("/cowbell/strike", 0.9)
    page.tap("button", "Power off")
    page.answer("Power off now")
    page.find("#toast", "Powering off")
    assert (box.folder / "asked").read_text() == "--no-ask-password poweroff\n"


def test_it_comes_back_by_itself(page, box):
    page.open(URL, PHONE)
    box.daemon.send_signal(signal.SIGTERM)
    page.find("#state", "Offline")
    box.daemon.wait()
    box.launch()
    box.send("/lead/gain", 0.25)
    page.find('body.online [aria-label="/lead/gain"][aria-valuenow="0.250"]')
