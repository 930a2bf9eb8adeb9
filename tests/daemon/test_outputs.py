"""Parts on channels of their own, under JACK. tests/vm has the same on ALSA."""
from support.stage import SILENT, SOUNDING, wait_for


def test_a_part_is_moved_to_a_playback_port_and_one_that_is_missing_is_named(bare):
    bare.start_server(options=("--sync", "-d", "dummy", "-P", 6))
    bare.open("--rig", bare.rig, "--set", "drum.output=3")
    assert bare.connections("tucket:out_3") == ["system:playback_3"]
    bare.send("/tucket/ears_output", 5, 6)
    wait_for(lambda: bare.connections("tucket:out_6") == ["system:playback_6"], "connection")

    def peaks():
        with bare.recording("tucket:out_l", "tucket:out_3", "tucket:out_4", "tucket:out_6") as take:
            bare.send("/drum/strike", 0.9)
            take.wait_for_sound()
            take.wait(0.1)
            bare.send("/tucket/panic")
            take.wait_for_silence()
        found = abs(take.samples).max(axis=0)
        assert all((found > SOUNDING) | (found < SILENT))
        return list(found > SOUNDING)
    assert peaks() == [False, True, False, True]

    assert "0 to 64" in bare.ask("/drum/output", 65, reply="/tucket/error")[0]
    assert bare.value("/drum/output") == 3
    bare.send("/tucket/scene/save/1")
    bare.send("/drum/output", 9)
    bare.send("/tucket/scene/load/1")
    wait_for(lambda: "no output 9" in bare.status()["problem"], "warning")
    assert peaks() == [True, False, False, True]
