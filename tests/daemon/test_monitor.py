"""tucket monitor, send and panic, against a daemon that plays."""
from support.stage import built, wait_for


def test_the_monitor_says_what_became_of_each_message(bare):
    bare.open("--rig", bare.rig, "--set", "lead.notes=C3-C6", "--set", "kit.instrument=kit",
              "--set", "rig.controller=80 /drum/pan")
    keys, log = bare.keyboard(), bare.folder / "monitor.txt"
    with open(log, "w") as file:
        bare.start(built("tucket"), "monitor", "--osc-port", bare.port, "--host", "127.0.0.1",
                   stdout=file)

    def shows(words):
        wait_for(lambda: words in log.read_text(), words, 10)
    shows("tucketd is playing, with 1 MIDI device")
    for played, words in (
            ("90 3c 64", "MIDI channel 1: note 60 (C4) velocity 100 -> lead plays it"),
            ("80 3c 00", "note 60 (C4) off -> lead"),
            ("94 3c 64", "channel 5: note 60 (C4) velocity 100 -> wrong channel"),
            ("90 20 64", "lead passes: it is outside its keys"),
            ("99 26 64", "kit/snare plays it"),
            ("99 05 64", "kit is SILENT: the note is unmapped"),
            ("b0 02 00 90 3e 64", "lead waits for breath"),
            ("b1 07 00 91 3c 64", "drum is SILENT: the channel's volume (CC 7) is at 0"),
            ("b7 50 10", "CC 80 = 16 -> moves /drum/pan")):
        keys.play(played)
        shows(words)
    bare.send("/kit/gain", 0)
    bare.send("/kit/kick/strike", 0.5)
    bare.send("/kit/kik/strike", 0.5)
    shows("/kit/gain 0 -> taken")
    shows("OSC: /kit/kick/strike 0.5 -> kit/kick is SILENT: its fader is at 0")
    shows('unknown address "/kit/kik/strike"')


def test_send_and_panic(stage, tucket):
    def run(command, *arguments, status=0):
        done = tucket.run(command, "--osc-port", stage.port, "--host", "127.0.0.1", *arguments,
                          status=status)
        return (done.stdout + done.stderr).strip()
    assert run("send", "/lead/transpose", -2) == "" and run("send", "/lead/transpose") == "-2"
    assert run("send", "/lead/instrument", "horn") == ""
    assert run("send", "/lead/instrument") == "horn"
    assert "did you mean" in run("send", "/lead/instrument", "horm", status=1)
    assert "did you mean" in run("send", "/lead/gian", 1, status=1)
    assert "no song" in run("send", "/tucket/play", 1, status=1)
    run("send", "/tucket/scene/name/1", 1999)
    assert run("send", "/tucket/scene/name/1") == "1999"
    for usage in [], ["gain"], ["/lead/gain", "loud"], ["/lead/note", 1, 2, 3, 4]:
        run("send", *usage, status=2)
    with stage.recording() as take:
        run("send", "/lead/note", 60, 0.8)
        take.wait_for_sound()
        run("panic")
        take.wait_for_silence()
    stage.daemon.terminate()
    stage.daemon.wait()
    assert "no answer" in run("panic", status=1)
