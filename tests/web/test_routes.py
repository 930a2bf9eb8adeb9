"""OSCQuery, set-up and the workshop, without a browser."""
import io
import json
import tarfile
import zlib

import pytest

from support.stage import wait_for

SONG = b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\0\x0c\0\x90\x3c\x64\x60\x80\x3c\0\0\xff\x2f\0"
DRUM = "[instrument]\nmodel = drum\n[head]\nsize = 0.3\npitch = {}\n"


def test_oscquery_has_every_address_with_its_value(box, tucket):
    def methods(node):
        yield from [node["FULL_PATH"]] * ("TYPE" in node)
        for child in node.get("CONTENTS", {}).values():
            yield from methods(child)

    listed = json.loads(tucket.run("list", "--json", "--rig", box.rig, "addresses").stdout)
    wanted = {row["address"].replace("/N", "/12") for row in listed["addresses"]
              if "TARGET" not in row["address"]}
    assert wanted <= set(methods(json.loads(box.request("/").body)))
    tuning = json.loads(box.request("/tucket/tuning").body)
    assert (tuning["VALUE"], tuning["RANGE"]) == ([440], [{"MIN": 392, "MAX": 494}])
    assert json.loads(box.request("/lead/instrument?VALUE").body) == {"VALUE": ["trumpet"]}
    assert [box.request(path).status for path in ("/none", "/lead?VALUE", "/lead?X")] == [
        404, 204, 400]
    assert b"/kit/tom1/" in zlib.decompress(box.request("/phone.tosc").body)


def test_a_listener_gets_only_what_it_asked_for(box):
    link = box.link()
    link.connection.send(json.dumps({"COMMAND": "LISTEN", "DATA": "/lead/pan"}))
    assert link.next() == ("/lead/pan", [0.5])
    box.send("/lead/gain", 0.75)
    box.send("/lead/pan", 0.25)
    assert link.next() == ("/lead/pan", [0.25])


def test_a_lost_link_lets_go_of_its_own_notes_only(box):
    lost, kept = box.link(), box.link()
    lost.send("/lead/note", 60, 0.8)
    kept.send("/lead/note", 67, 0.8)
    for link, voices in ((lost, 2), (kept, 1)):
        wait_for(lambda: box.status()["voices"]["sounding"] == voices, "voices", 10)
        link.connection.sock.close()
    wait_for(lambda: box.status()["voices"]["sounding"] == 0, "silence", 10)


@pytest.mark.parametrize("name", ["../up", "/tmp/x", ".hidden", "a\\b", "a\tb", "", "x" * 70])
def test_names_never_become_paths(box, name):
    box.api("song", SONG, 400, name=name)
    box.api("save", DRUM.format(100), 400, name=name, target="/kit/tom1")
    box.api("add-part", b"", 400, name="new", instrument=name, channel=3)
    box.api("add-part", b"", 400, name=name, instrument="tuba", channel=3)
    box.api("recording", status=404, name=name + ".wav")


@pytest.mark.parametrize("text", ["[instrument]\nmodel = brass\n[bore]\nfile = {}\n",
                                  "[instrument]\nmodel = drum\nbase = {}\n",
                                  "[instrument]\nmodel = kit\n[piece a]\ninstrument = {}\n"])
def test_a_design_can_name_no_file(box, text):
    for route in ("audition", "modes"):
        assert "does not take" in box.api(route, text.format(box.rig), 400, target="/lead")


def test_songs_recordings_and_the_backup(box):
    assert "not a MIDI file" in box.api("song", b"words", 400, name="bad")
    box.api("song", SONG + bytes(200000), name="Ça & <b>")
    box.send("/tucket/record", 1)
    name = wait_for(lambda: box.api("files")["recordings"], "recording")[0]["name"]
    box.send("/tucket/record", 0)
    wait_for(lambda: not box.status()["busy"], "end of it")
    fetched = box.request(f"/api.v1/recording?name={name}").body
    assert fetched == (box.state / "recordings" / name).read_bytes()
    with tarfile.open(fileobj=io.BytesIO(box.request("/api.v1/backup").body)) as backup:
        assert backup.extractfile("state/songs/Ça & <b>.mid").read().startswith(SONG)
        assert backup.extractfile("rig/rig.ini").read() == box.rig.read_bytes()
        assert not [each for each in backup.getnames() if "recordings" in each]


def test_a_change_that_cannot_be_made_changes_nothing(box):
    assert "channel" in box.api("add-part", b"", 400, name="low", instrument="tuba", channel=99)
    assert "command line" in box.api("output", b"", 400, system="alsa")
    assert "not plugged in" in box.api("output", b"", 400, system="jack", card="file:x")
    assert box.api("setup")["changes"] == {} and box.status()["problem"] == ""
    assert "pitch" in box.api("audition", DRUM.format(1e6), 400, target="/kit/tom1")
    assert "has that name" in box.api("save", DRUM.format(99), 400, target="/lead", name="tuba")


def test_a_midi_input_can_be_switched_off(box):
    box.keyboard("keys", "Keystation")
    heard = wait_for(lambda: box.status()["midi"]["devices"], "keyboard")
    box.api("midi", b"", ignore=heard[0] + "$")
    wait_for(lambda: not box.status()["midi"]["devices"], "disconnection", 10)
    box.api("forget-changes", b"")
    wait_for(lambda: box.status()["midi"]["devices"], "keyboard", 10)


def test_a_stroke_is_seen_to_start_where_it_lands(box):
    frames = box.api("motion", DRUM.format(100), x=0.75, y=0.5)["frames"]
    first = next(frame for frame in frames if max(frame) > "E")
    row, column = divmod(first.index(max(first)), 32)
    assert abs(row - 16) <= 2 and abs(column - 24) <= 2
    assert box.api("modes", DRUM.format(100))["modes"][0]["hz"] == pytest.approx(100, rel=0.02)


def test_other_parts_play_on_while_one_is_changed(box):
    with box.recording() as take:
        box.send("/lead/note", 65, 0.7)
        take.wait_for_sound()
        take.wait(0.3)
        start = take.frames
        for pitch in 110, 120, 130:
            box.api("audition", DRUM.format(pitch), target="/kit/tom1")
        take.wait(0.2)
    box.send("/tucket/panic")
    held = abs(take.samples[start:, 0])
    peaks = held[:len(held) // 256 * 256].reshape(-1, 256).max(axis=1)
    assert peaks.min() > 0.5 * peaks.max()


def test_a_saved_instrument_serves_a_new_part_after_a_restart(box):
    box.api("save", DRUM.format(100), target="/kit/tom1", name="mine")
    box.api("add-part", b"", name="extra", instrument="mine", channel=3)
    box.api("save", DRUM.format(200), 409, target="/kit/tom1", name="mine")
    box.api("save", DRUM.format(200), target="/kit/tom1", name="mine", replace="yes")
    keys = box.api("design", target="/extra")["sections"][0]["keys"]
    assert [key["value"] for key in keys if key["name"] == "pitch"] == [200]
    box.daemon.terminate()
    box.daemon.wait()
    box.launch()
    box.expect_sound("/extra/strike", 0.9)

    box.daemon.terminate()
    box.daemon.wait()
    (box.state / "instruments/mine.ini").unlink()
    box.launch()
    assert "without the page's changes" in box.log
