"""What the state file holds, and that nothing erases it."""
import contextlib
import json
import socket

import pytest

from support.stage import free_port, messages, stop, wait_for

NO_AUDIO = "--audio", "alsa", "--device", "null"


def stored(stage):
    path = stage.state / "rig.json"
    return json.loads(path.read_text()) if path.exists() else {}


def start_another(stage):
    """The first one and its port."""
    first, stage.port = (stage.daemon, stage.port), free_port()
    stage.start_daemon("--rig", stage.rig, *NO_AUDIO)
    wait_for(lambda: "another tucketd" in stage.status()["problem"], "report")
    return first


def test_a_second_daemon_plays_but_never_erases_the_firsts_scenes(bare):
    bare.start_daemon("--rig", bare.rig, *NO_AUDIO)
    bare.wait_until_playing()
    first, first_port = start_another(bare)
    bare.wait_until_playing()
    second_port, bare.port = bare.port, first_port
    bare.send("/tucket/scene/save/5")
    wait_for(lambda: stored(bare), "state")
    bare.port = second_port
    assert "NOT SAVED" in bare.ask("/tucket/scene/save/6", reply="/tucket/error")[0]
    assert stop(first) == 0
    wait_for(lambda: "has changed since" in bare.status()["problem"], "report")
    assert stop(bare.daemon) == 0
    assert list(stored(bare)["scenes"]) == ["5"]


def test_a_second_daemon_saves_once_a_first_that_changed_nothing_has_gone(bare):
    bare.start_daemon("--rig", bare.rig, *NO_AUDIO)
    bare.wait_until_playing()
    first, _ = start_another(bare)
    first.kill()
    first.wait()
    bare.send("/tucket/scene/save/6")
    wait_for(lambda: "6" in stored(bare).get("scenes", {}), "state")
    wait_for(lambda: not bare.status()["problem"], "all clear")


def test_the_tablet_hears_that_a_scene_is_saved_only_once_it_is(bare):
    bare.state.write_text("in the way")
    with socket.socket(type=socket.SOCK_DGRAM) as tablet:
        tablet.bind(("127.0.0.1", 0))
        tablet.settimeout(0.1)
        notices = [""]

        def shows(words):
            with contextlib.suppress(TimeoutError):
                while words not in notices[-1]:
                    notices.extend(values[0] for address, values in messages(tablet.recv(65536))
                                   if address == "/tucket/show/notice")
            return words in notices[-1]

        bare.start_daemon("--rig", bare.rig, *NO_AUDIO,
                          "--set", f"osc.feedback_port={tablet.getsockname()[1]}")
        bare.wait_until_playing()
        bare.send("/tucket/scene/save/2")
        wait_for(lambda: shows("Scene 2 is NOT SAVED"), "notice")
        assert "Scene 2 is saved" not in notices
        bare.state.unlink()
        wait_for(lambda: shows("Scene 2 is saved"), "notice")
        assert "2" in stored(bare)["scenes"]


def test_programs_and_connections_by_hand_outlive_the_daemon(bare):
    options = "--rig", bare.rig, "--set", "lead.programs=57", "--set", "rig.program_changes=yes"
    bare.open(*options)
    keys = bare.keyboard()
    keys.play("c4 38")
    bare.run("jack_connect", "tucket:drum_l", "system:playback_2")
    bare.run("jack_disconnect", "tucket:out_r", "system:playback_2")
    wait_for(lambda: any(edit["cut"] for edit in stored(bare).get("connections", [])), "state")
    assert stop(bare.daemon) == 0

    bare.open(*options)
    assert bare.connections("tucket:drum_l") == ["system:playback_2"]
    assert bare.connections("tucket:out_l") == ["system:playback_1"]
    assert bare.connections("tucket:out_r") == []
    assert bare.connections("tucket:midi_in") == [keys.port]
    with bare.recording("tucket:lead_l") as take:
        keys.play("94 41 64")
        take.wait_for_sound()
        keys.play("84 41 00")
        take.wait_for_silence()
        assert bare.reload()  # which undoes program changes
        wait_for(lambda: "programs" not in stored(bare), "state")
        keys.play("94 41 64")
        take.wait(0.3)
        assert take.peak_of(4800) < 1e-4


@pytest.mark.parametrize("members", [
    {"programs": [1, 2], "connections": {"port": 3}},
    {"programs": {"1": {"program": 999}}, "connections": [7, {"port": "x" * 99, "peer": ""}]}])
def test_odd_programs_and_connections_are_passed_over(bare, members):
    bare.state.mkdir()
    (bare.state / "rig.json").write_text(json.dumps({"version": 1, **members}))
    bare.open("--rig", bare.rig)
    assert "keeps program" not in bare.log and "set aside" not in bare.log
    assert bare.connections("tucket:out_l") == ["system:playback_1"]
