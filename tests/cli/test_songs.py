"""MIDI files as notation programs and sequencers write them."""
from support.product import DRUMS, controller, message, note, pad
from support.sound import Sound, cents, note_hz

QUICK = "--quality", "economy", "--rate", 22050


def summary(tucket, messages, *options):
    return tucket.run("render", tucket.midi(messages), "-o", "out.wav", "--dry", "--tail", 0,
                      *QUICK, *options).stderr


def program(number, channel=0):
    return message(0, "program_change", program=number - 1, channel=channel)


def test_a_render_steals_nothing_short_of_a_stated_limit(tucket):
    crowd = sum((program(57, channel) + note(0, 60 + key, 0.02, channel=channel)
                 for channel in range(6) for key in range(5)), [])
    assert summary(tucket, crowd) == ""
    said = summary(tucket, crowd, "--set", "trumpet.voices=12")
    assert "stolen: 18 notes" in said and "(trumpet: 18)" in said


def test_one_summary_says_what_was_not_played_as_written(tucket):
    said = summary(tucket, note(0, 20, 0.05) + note(0, 60, 0.05) + pad(0, 3) + pad(0.02, 3)
                   + program(127, 1) + note(0, 60, 0.05, channel=1) + controller(0, 2, 80, 2)
                   + message(0, "sysex", data=[0x7d, 1]))
    assert said.count("warning") == 1
    assert [line.strip() for line in said.splitlines()[1:]] == [
        "folded: 1 note moved by octaves into reach (trumpet: 1)",
        "unmapped: 2 notes for which the kit has no piece (note 3: 2)",
        "ignored: 1 note for which the rig has no instrument (program 127: 1)",
        "ignored: 1 SysEx message",
        "ignored: a CC2 that never changes, on 1 channel; velocities set the dynamics"]


def test_a_cc2_is_breath_only_if_it_changes(tucket):
    tune = note(0.01, 65, 0.3, 30)
    plain, steady, moving = (
        tucket.render(breath + tune, "--instrument", "trumpet", *QUICK, tail=0)
        for breath in ([], controller(0, 2, 110) * 2, controller(0, 2, 0) + controller(0, 2, 110)))
    assert steady.same_as(plain)
    assert moving.level_db() > plain.level_db() + 6


def test_a_note_on_with_no_note_off_of_its_own_leaves_no_drone(tucket):
    sloppy = message(0, "note_on", note=65) + note(0.2, 65, 0.2) + controller(1.3, 1, 0)
    sound = tucket.render(sloppy, "--instrument", "trumpet", *QUICK, tail=0)
    assert sound.between(1.2).level_db() < sound.between(0.25, 0.4).level_db() - 50


def test_cc84_glides_from_a_key_that_is_not_sounding(tucket):
    played = controller(0, 5, 100) + controller(0, 84, 46) + note(0, 51, 1.3)
    sound = tucket.render(played, "--instrument", "trombone", *QUICK, tail=0)
    assert -500 < cents(sound.between(0.15, 0.3).pitch_hz(), note_hz(51)) < -200
    assert abs(cents(sound.between(1.1, 1.3).pitch_hz(), note_hz(51))) < 20


def test_cc91_is_the_reverb_send(tucket):
    tails = [tucket.render(controller(0, 91, value) + note(0, 80, 0.01), "--instrument", "claves",
                           "--set", "rig.room_size=1", *QUICK, dry=False, tail=1.2)
             .between(1).level_db() for value in (0, 10, 40)]
    assert tails[0] < -150 and abs(tails[2] - tails[1] - 6) < 0.2


def test_ports_keep_their_programs_and_sysex_may_come_in_packets(tucket):
    def track(body):
        return b"MTrk" + (len(body) + 4).to_bytes(4, "big") + body + b"\0\xff\x2f\0"

    def play(port, number, key):
        return bytes([0, 0xff, 0x21, 1, port, 0, 0xc0, number - 1, 1, 0x90, key, 90, 80, key, 0])

    an_octave_up = b"\0\xf0\3\x7f\x7f\4" + b"\0\xf7\4\4\0\x4c\xf7"
    tucket.write("in.mid", b"MThd\0\0\0\6\0\1\0\2\0\x64" + track(an_octave_up + play(3, 57, 58))
                 + track(play(9, 59, 34)))
    tucket.run("render", "in.mid", "-o", "out.wav", "--stems", "--dry", "--tail", 0, *QUICK)
    for part, key in ("trumpet", 70), ("tuba", 46):
        heard = Sound.load(tucket.folder / f"out-{part}.wav").between(0.2, 0.4).pitch_hz()
        assert abs(cents(heard, note_hz(key))) < 30


def test_the_gm_rig_has_an_instrument_for_mallets_and_strings(tucket):
    programs = {13: "marimba", 12: "vibraphone", 10: "glockenspiel", 15: "bells",
                7: "harpsichord", 26: "guitar"}
    played = sum((program(number, channel) + note(0, 72, 0.05, channel=channel)
                  for channel, number in enumerate(programs)), [])
    summary(tucket, played, "--rig", "gm", "--stems")
    heard = {path.stem[4:] for path in tucket.folder.glob("out-*.wav") if Sound.load(path).peak()}
    assert heard == set(programs.values())


def test_drum_programs_choose_the_gm_rig_s_kits(tucket):
    strokes = {33: 38, 41: 40, 97: 36, 1: 38}
    played = sum((message(0.1 * i, "program_change", program=number - 1, channel=DRUMS)
                  + pad(0.1 * i, key) for i, (number, key) in enumerate(strokes.items())), [])
    assert summary(tucket, played, "--rig", "gm", "--stems") == ""
    for i, part in enumerate(("jazz-kit", "brush-kit", "marching-kit", "kit")):
        stem = Sound.load(tucket.folder / f"out-{part}.wav")
        assert stem.peak() > 1e-4 and -0.001 < stem.onset() - 0.1 * i < 0.09
