"""Recording, and the backing song with its click."""
import json
import wave

import mido
import numpy

from support.stage import SILENT, SOUNDING, built, stop, wait_for


def takes(stage):
    return sorted(stage.state.glob("recordings/*"))


def read(path):
    """As far as its header says, which must not be past its end."""
    with wave.open(str(path)) as file:
        assert (file.getnchannels(), file.getsampwidth(), file.getframerate()) == (2, 3, 48000)
        data = file.readframes(file.getnframes())
        assert len(data) == 6 * file.getnframes()
    return numpy.frombuffer(data, numpy.uint8).reshape(-1, 3)[:, 1:].copy().view("<i2") / 2 ** 15


def write_song(stage, name):
    """A bar of 3/4 at 300 beats a minute, then one of 6/8 at half that, in which a note is held."""
    file = mido.MidiFile(ticks_per_beat=100)
    file.add_track().extend([
        mido.MetaMessage("time_signature", numerator=3),
        mido.MetaMessage("set_tempo", tempo=200000),
        mido.Message("control_change", channel=1, control=7, value=0),
        mido.MetaMessage("time_signature", numerator=6, denominator=8, time=300),
        mido.MetaMessage("set_tempo", tempo=400000),
        mido.Message("note_on", note=62, velocity=90, time=200),
        mido.MetaMessage("end_of_track", time=100)])
    (stage.state / "songs").mkdir(parents=True, exist_ok=True)
    file.save(stage.state / "songs" / name)


def test_a_recording_has_every_part_and_outlives_the_daemon(bare):
    bare.start_server(options=("-d", "dummy"))
    bare.open("--rig", bare.rig, "--set", "drum.output=2", "--set", "rig.record=yes",
              "--set", "rig.controller=80 /tucket/record")
    keys = bare.keyboard()
    bare.send("/drum/strike", 0.9)
    bare.send("/drum/instrument", "tom2")
    wait_for(lambda: ".wav" in bare.status()["recording"], "progress")
    keys.play("b0 50 7f", "b0 50 00")
    wait_for(lambda: bare.value("/tucket/record") == 0 and not bare.status()["busy"], "stop")
    first = read(takes(bare)[0])
    assert abs(first).max() > SOUNDING

    bare.send("/tucket/record", 1)
    bare.send("/tucket/panic")
    bare.send("/lead/note", 60, 0.8)
    wait_for(lambda: ".wav" in bare.status()["recording"], "progress")
    bare.daemon.kill()
    bare.daemon.wait()
    assert [path.name[:5] for path in takes(bare)] == ["0001_", "0002_"]
    assert abs(read(takes(bare)[1])[-4800:]).max() > SOUNDING
    assert len(read(takes(bare)[0])) == len(first)


def test_a_song_plays_with_a_click_for_the_ears_alone(bare):
    write_song(bare, "Waltz.mid")
    bare.start_server(options=("--sync", "-d", "dummy", "-P", 4))
    bare.open("--rig", bare.rig, "--set", "rig.ears_output=3", "--set", "lead.ears=0",
              "--set", "lead.notes=C1-C2", env={"LD_PRELOAD": built("tests/daemon/rt_checker.so")})
    bare.send("/tucket/record", 1)

    def keeps_time():
        with bare.recording("tucket:out_l", "tucket:out_3") as take:
            bare.send("/tucket/song", "waltz")
            bare.send("/tucket/play", 1)
            wait_for(lambda: bare.value("/tucket/play") == 0, "the song's end")
            take.wait_for_silence()
        main, ears = abs(take.samples).T
        loud = numpy.flatnonzero(ears > 0.02)
        beats = loud[numpy.diff(loud, prepend=-9600) > 2400]
        note = numpy.flatnonzero(main > SILENT)[0]
        assert len(beats) == 5 and note > beats[4]
        accents = [ears[beat:beat + 480].max() > 0.32 for beat in beats]
        assert accents == [True, False, False, True, False]
        # The dummy server's clock slips whenever the machine is busy.
        return numpy.allclose(numpy.diff(beats) / 48000, [0.2, 0.2, 0.2, 0.6], atol=0.02)
    wait_for(keeps_time, "beats in time")
    assert bare.ask("/tucket/song") == ["Waltz"]
    with bare.recording() as take:  # the song's volume of 0 on channel 2 is not the player's
        bare.keyboard().play("91 3c 64")
        take.wait_for_sound()
    bare.send("/tucket/play", 1)
    bare.send("/tucket/panic")
    assert (bare.value("/tucket/play"), bare.value("/tucket/record")) == (0, 1)
    assert stop(bare.daemon) == 0 and "violations=0 " in bare.log


def test_a_scene_holds_its_song_and_wrong_orders_change_nothing(stage):
    def error(*sent):
        answer = stage.ask(*sent, reply="/tucket/error")[0]
        assert "/" not in answer
        return answer

    def song():
        wait_for(lambda: not stage.status()["busy"], "answer")
        return stage.status()["song"]
    assert "no song is chosen" in error("/tucket/play", 1)
    for name in "2.mid", "10.mid":
        write_song(stage, name)
    (stage.state / "songs/junk.mid").write_text("no music")
    (stage.state / "recordings").write_text("in the way")
    stage.send("/tucket/song/next")
    assert song() == "2"
    stage.send("/tucket/scene/save/1")
    stage.send("/tucket/song/next")
    assert "never by a path" in error("/tucket/song", "../rig.json")
    assert "no song missing" in error("/tucket/song", "missing")
    assert song() == "10"
    stage.send("/tucket/song", "junk")
    assert "cannot be read" in error("/tucket/play", 1)
    assert "not recording: " in error("/tucket/record", 1)
    assert stage.value("/tucket/play") == stage.value("/tucket/record") == 0
    stage.send("/tucket/scene/load/1")
    assert song() == "2"
    assert stop(stage.daemon) == 0
    assert json.loads((stage.state / "rig.json").read_text())["song"] == {"name": "2"}
