"""tucket check, list and bench, rig files, and the demo."""
import json
import os
import subprocess

import pytest

from support.product import BUILD, SOURCE, note, pad
from support.sound import Sound, cents, note_hz

LEAD = "[part lead]\ninstrument = trumpet\n"


def listed(tucket, *arguments):
    return json.loads(tucket.run("list", "--json", *arguments).stdout)


def test_usage(tucket):
    assert tucket.run("--version").stdout.startswith("tucket ")
    overview = tucket.run("--help").stdout
    commands = [line.split()[0] for line in overview.splitlines() if line.startswith("  ")]
    assert {"render", "check", "list", "bench", "impedance", "modes", "status"} <= set(commands)
    for command in commands:
        assert tucket.run(command, "--help").stdout.startswith(f"Usage: tucket {command}")
        assert "--help" in tucket.run(command, "--no-such-option", status=2).stderr
    tucket.run("rendre", status=2)


def test_every_built_in_passes_check_and_can_be_copied(tucket):
    everything = listed(tucket)
    names = [row["name"] for topic in ("rigs", "instruments", "maps") for row in everything[topic]]
    assert all(row["about"] for row in everything["instruments"])
    assert len(names) - 1 == len(set(names)) > 40 and names.count("gm") == 2  # a rig and a map
    tucket.run("check", *names)
    copy = tucket.write("mine.ini", tucket.run("list", "--show", "tom1").stdout)
    played = [tucket.render(pad(0, 60), "--instrument", name, tail=0.1) for name in ("tom1", copy)]
    assert played[0].same_as(played[1])


@pytest.mark.parametrize("text, line, words", [
    ("[rig]\ntunnig = 440\n" + LEAD, 2, "tuning"),
    ("[rig]\ntuning = 4400\n" + LEAD, 2, "494"),
    ("[part lead]\ninstrument = trumpt\n", 2, "trumpet"),
    ("[part lead]\ninstrument = band\n", 2, "not an instrument"),
    ("[part lead]\ninstrument = gone.ini\n", 2, "gone.ini"),
    ("[part lead]\n", 1, "instrument ="),
    ("[prat lead]\n", 1, "part"),
    ("[part my horn]\ninstrument = horn\n", 1, "OSC address"),
    ("[part tucket]\ninstrument = horn\n", 1, "taken"),
    (LEAD + "channel = 17\n", 3, "1 to 16"),
    (LEAD + "voices = 1000\n", 3, "128"),
    (LEAD + "mute = harmonn\n", 3, "harmon"),
    (LEAD + "gain = 0.5\ngain = 0.6\n", 4, "line 3"),
    (LEAD + "map = gm\n", 3, "only a kit"),
    ("[part kit]\nsnar.tune = 1\n", 2, "snare"),
    ("[part kit]\nsnare.tunes = 1\n", 2, "tune"),
    ("[part kit]\nsnare.instrument = tuba\n", 2, "struck"),
    ("[rig]\nbase = bad.ini\n", 2, "nested"),
    ("[rig]\nscale = gone.scl\n" + LEAD, 2, "gone.scl"),
    ("[osc]\nprot = 1\n" + LEAD, 2, "port"),
    ("[map]\n36 = kik\n", 2, "kick"),
    ("[map]\n36 = kick bell\n", 2, "stroke"),
    ("[map]\n200 = kick\n", 2, "127"),
    ("[instrument]\nmodel = drums\n", 2, "drum"),
    ("[instrument]\nmodel = kit\n", 2, "piece"),
    ("".join(f"[part p{i}]\ninstrument = claves\n" for i in range(33)), 65, "32 parts"),
    ("".join(f"[part p{i}]\ninstrument = tuba\nvoices = 128\n" for i in range(32)), 15, "512"),
])
def test_a_mistake_is_named_with_its_line(tucket, text, line, words):
    tucket.write("bad.ini", text)
    complaint = tucket.run("check", "bad.ini", status=1).stderr
    assert words in complaint
    assert complaint.startswith(f"bad.ini:{line}: ")


def test_a_rig_builds_on_another_with_files_beside_it(tucket):
    tucket.write("gig/drums/deep.ini", "[instrument]\nbase = tom3\n")
    tucket.write("gig/drums/pads.ini", "[map]\nbase = roland\n60 = tom1 rim\n36 = none\n")
    tucket.write("gig/rig.ini", "[rig]\nbase = band\n[part kit]\nmap = drums/pads.ini\n"
                 "tom1.instrument = drums/deep.ini\n[part vibes]\ninstrument = vibraphone\n")
    pads = {row["note"]: row for row in listed(tucket, "pads", "--rig", "gig/rig.ini")["pads"]}
    assert 36 not in pads and pads[58]["piece"] == "/kit/tom3"
    assert (pads[60]["piece"], pads[60]["stroke"]) == ("/kit/tom1", "rim")
    report = tucket.run("check", "gig/rig.ini").stdout
    assert all(word in report for word in ("deep.ini", "/vibes", "/tuba"))


def test_a_based_rig_keeps_its_order_and_new_parts_take_free_channels(tucket):
    tucket.write("rig.ini", "[rig]\nbase = band\n[part marimba]\n[part tuba]\npan = 0\n")
    lines = tucket.run("check", "rig.ini", "--set", "b.instrument=claves").stdout.splitlines()
    channels = [(line.split()[0], line.split()[-1]) for line in lines[1:]]
    assert channels[0] == ("/trumpet", "1") and channels[5] == ("/tuba", "6")
    assert channels[-2:] == [("/marimba", "8"), ("/b", "9")]
    assert "--rig" in tucket.run("check", "rig.ini", "--set", "rig.base=mallets", status=1).stderr


@pytest.mark.parametrize("options, part", [
    (("--rig", "band"), "kit"), (("--rig", "based.ini"), "kit"), (("--instrument", "kit"), "solo")])
def test_set_reaches_a_piece(tucket, options, part):
    tucket.write("based.ini", "[rig]\nbase = band\n[part kit]\nkick.gain = -30 dB\n")
    full, less = (tucket.render(pad(0, 36), *options, "--dry", "--set", f"{part}.Kick.Gain={gain}",
                                tail=0.1).level_db() for gain in ("0 dB", "-6 dB"))
    assert full - less == pytest.approx(6, abs=0.05)


def test_a_rig_of_too_many_files_is_refused(tucket):
    for i in range(41):
        tucket.write(f"{i}.ini", "[instrument]\nbase = claves\n")
    tucket.write("many.ini", "[instrument]\nmodel = kit\n"
                 + "".join(f"[piece p{i}]\ninstrument = {i}.ini\n" for i in range(41)))
    complaint = tucket.run("check", "many.ini", status=1).stderr
    assert complaint.startswith("many.ini:82: ") and "40" in complaint  # the kit is one too


@pytest.mark.parametrize("name, text", [("big.ini", "[instrument]\nbase = claves\n"),
                                        ("big.txt", "0 0.005\n1.4 0.03\n")])
def test_the_files_of_a_rig_share_one_size_limit(tucket, name, text):
    tucket.write(name, text + "#" * 3_000_000)
    tucket.write("rig.ini", "".join(f"[part p{i}]\ninstrument = {'./' * i}{name}\n"
                                    for i in range(12)))
    assert "files are over the limit of 32 MiB" in tucket.run("check", "rig.ini", status=1).stderr


def test_voices_that_need_too_much_memory_are_refused(tucket):
    tucket.write("long.txt", "0 0.01\n35 0.02\n39 0.2\n")
    tucket.write("rig.ini", "".join(f"[part p{i}]\ninstrument = long.txt\n" for i in range(32)))
    score = tucket.write("one.score", "0 /p0/note 45 1\n")
    complaint = tucket.run("render", "--rig", "rig.ini", "--rate", "384000", "--quality", "studio",
                           score, "-o", "out.wav", status=1).stderr
    assert complaint.startswith("rig.ini:") and "256 MB" in complaint


def test_a_scale_retunes_the_keys(tucket):
    tucket.write("quarters.scl", "Quarter tones\n1\n50.0\n")
    options = "--instrument", "vibraphone", "--set", "rig.scale=quarters.scl"
    sound = tucket.render(note(0, 75, 0.6), *options, tail=0)
    assert abs(cents(sound.between(0.1).partial_hz(400, 700), note_hz(72))) < 5


@pytest.mark.parametrize("name", ["gm", "roland"])
def test_every_pad_sounds(tucket, name):
    options = "--set", f"kit.map={name}", "--quality", "economy"
    keys = [row["note"] for row in listed(tucket, "pads", *options[:2])["pads"]]
    assert {22, 26, 36, 38, 42, 44, 46, 49, 51, 53, 59} <= set(keys)
    score = "".join(f"{i / 5} /kit/note {key} 0.7\n{i / 5 + 0.12} /tucket/panic\n"
                    for i, key in enumerate(keys))
    sound = tucket.render(score, *options)
    levels = {key: sound.between(i / 5, i / 5 + 0.1).level_db() for i, key in enumerate(keys)}
    assert {key: level for key, level in levels.items() if level < -50} == {}


def test_bench_reports_every_instrument_and_the_worst_block(tucket):
    score = tucket.write("short.score", "0 /tuba/note 40 0.8\n0.2 /tuba/note 40 0\n")
    report = json.loads(tucket.run("bench", "--json", "--quality", "economy", score).stdout)
    instruments = {row["name"] for row in listed(tucket)["instruments"] if row["model"] != "kit"}
    assert {row["name"] for row in report["instruments"] if row["cores"] > 0} == instruments
    assert report["rig"]["worst_load"] >= report["rig"]["median_load"] > 0
    assert report["rig"]["period_ms"] == pytest.approx(128 / 48, abs=1e-3)


def test_play_records_the_demo_through_jack(tmp_path):
    subprocess.run([SOURCE / "scripts/play", "--record", tmp_path / "demo.wav"], check=True,
                   env=dict(os.environ, TUCKET_BUILD=str(BUILD)), timeout=300)
    sound = Sound.load(tmp_path / "demo.wav")
    assert sound.seconds > 15 and -35 < sound.level_db() < -10
