"""A cross-built tucketd and tucket under $TUCKET_EMULATOR, playing through ALSA into a file.
tests/stages/arm.sh runs this."""
import json
import os

import numpy as np

from support.sound import Sound, cents, note_hz
from support.stage import built, stop, wait_for

EMULATOR = os.environ["TUCKET_EMULATOR"].split()
RATE = 24000


def test_the_daemon_plays_in_tune_with_neon_reloads_and_saves(bare):
    raw = bare.folder / "out.raw"
    bare.start_daemon("--rig", bare.rig, "--audio", "alsa", "--device", f"file:FILE={raw}",
                      "--set", f"audio.rate={RATE}", "--set", "rig.threads=2", prefix=EMULATOR)
    wait_for(lambda: "playing on" in bare.log or bare.daemon.poll() is not None, "audio", 120)
    status = json.loads(bare.run(*EMULATOR, built("tucket"), "status", "--json",
                                 "--osc-port", bare.port))
    assert status["playing"] and status["audio"]["kernel"] == "neon"

    def left():
        return np.fromfile(raw, "<i4")[::2] / 2 ** 31

    def sounds_for(seconds):
        return np.count_nonzero(np.abs(left()) > 1e-3) > seconds * RATE

    bare.send("/lead/note", 65, 0.7)
    wait_for(lambda: sounds_for(0.3), "note", 120)
    samples = left()
    start = np.flatnonzero(np.abs(samples) > 1e-3)[0]
    held = samples[start + int(0.15 * RATE):start + int(0.3 * RATE), None]
    assert abs(cents(Sound(held, RATE).pitch_hz(), note_hz(65))) < 30
    bare.send("/tucket/scene/save/1")
    assert bare.reload()
    assert stop(bare.daemon) == 0
    assert "1" in json.loads((bare.state / "rig.json").read_text())["scenes"]
