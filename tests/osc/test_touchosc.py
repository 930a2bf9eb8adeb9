"""The layout: its format, whether hands can use it, and whether the daemon takes what it sends."""
import collections
import itertools
import re
import shutil
import socket
import subprocess
import uuid
import zlib
from xml.etree import ElementTree

import pytest

from support.product import SOURCE, Tucket, note
from support.stage import Stage, message, messages, wait_for

# What TouchOSC's editor saves for each type of node, as key:type, besides COMMON; then its values.
COMMON = (
    "background:b color:c cornerRadius:f frame:r grabFocus:b interactive:b locked:b name:s "
    "orientation:i outline:b outlineStyle:i pointerPriority:i shape:i visible:b"
)
TYPES = {
    "ROOT": ("script:s", "touch"),
    "BOX": ("", "touch"),
    "PAGER": (
        "tabLabels:b tabbar:b tabbarDoubleTap:b tabbarSize:i textSizeOff:i textSizeOn:i",
        "page touch",
    ),
    "GROUP": ("tabColorOff:c tabColorOn:c tabLabel:s textColorOff:c textColorOn:c", "touch"),
    "LABEL": (
        "font:i textAlignH:i textAlignV:i textClip:b textColor:c textLength:i textSize:i",
        "text touch",
    ),
    "BUTTON": ("buttonType:i press:b release:b valuePosition:b", "touch x"),
    "FADER": (
        "bar:b barDisplay:i cursor:b cursorDisplay:i grid:b gridSteps:i response:i "
        "responseFactor:i",
        "touch x",
    ),
    "XY": (
        "cursor:b cursorDisplay:i gridStepsX:i gridStepsY:i gridX:b gridY:b lines:b "
        "linesDisplay:i lockX:b lockY:b response:i responseFactor:i",
        "touch x y",
    ),
    "RADIO": ("radioType:i steps:i", "touch x"),
}
CHILDREN = {
    "property": "key value",
    "values/value": "key locked lockedDefaultCurrent default defaultPull",
    "osc": "enabled send receive feedback connections triggers path arguments",
    "local": "enabled triggers type conversion value scaleMin scaleMax dstType dstVar dstID",
    "trigger": "var condition",
    "partial": "type conversion value scaleMin scaleMax",
}


def load(path):
    return ElementTree.fromstring(zlib.decompress(path.read_bytes()))


def tags(element):
    return " ".join(child.tag for child in element)


def properties(node):
    return {each.findtext("key"): each.find("value") for each in node.find("properties")}


def frame(node):
    return [int(side.text) for side in properties(node)["frame"]]


def is_touchable(node):
    return properties(node)["interactive"].text == "1"


def address(osc):
    return osc.findtext("path/partial/value")


def sent(node, key, condition, **values):
    """The messages that TouchOSC's manual says a change of one value sends."""

    def argument(partial):
        kind, conversion, value, least, most = (child.text for child in partial)
        if kind == "VALUE":
            value = float(least) + values[value] * (float(most) - float(least))
        return (int if conversion == "INTEGER" else float)(value)

    return [
        (address(osc), *map(argument, osc.find("arguments")))
        for osc in node.findall("messages/osc[send='1']")
        if any(
            trigger.findtext("var") == key and trigger.findtext("condition") in ("ANY", condition)
            for trigger in osc.find("triggers")
        )
    ]


def controls(layout, pattern):
    return [
        node
        for node in layout.iter("node")
        if any(re.fullmatch(pattern, address(osc)) for osc in node.findall("messages/osc"))
    ]


@pytest.fixture(scope="module", params=["tablet", "phone"])
def band(request, tmp_path_factory):
    tucket = Tucket(tmp_path_factory.mktemp("layout"))
    tucket.run("touchosc", "--device", request.param, "-o", "band.tosc")
    return load(tucket.folder / "band.tosc")


def test_it_has_the_structure_of_the_editors_files(band):
    assert (band.tag, band.attrib, tags(band), band[0].get("type")) == (
        "lexml",
        {"version": "3"},
        "node",
        "GROUP",
    )
    nodes = list(band.iter("node"))
    assert len({uuid.UUID(node.get("ID")) for node in nodes}) == len(nodes)
    for node in nodes:
        own, values = TYPES["ROOT" if node is band[0] else node.get("type")]
        assert re.fullmatch("properties values( messages)?( children)?", tags(node))
        assert [each.findtext("key") + ":" + each.get("type") for each in node[0]] == sorted(
            f"{COMMON} {own}".split(), key=lambda pair: pair.split(":")[0]
        )
        assert [each.findtext("key") for each in node[1]] == values.split()
        assert all(
            tags(each[1]) == {"c": "r g b a", "r": "x y w h"}.get(each.get("type"), "")
            for each in node[0]
        )
        for name in node.findall("messages//var") + node.findall(
            "messages//partial[type='VALUE']/value"
        ):
            assert name.text in values.split()
    for path, children in CHILDREN.items():
        assert {tags(each) for each in band.findall(".//" + path)} == {children}
    for osc in band.iter("osc"):
        assert [part.findtext("type") for part in osc.find("path")] == ["CONSTANT"]
        assert osc.findtext("feedback") == "0"


def check_geometry(layout, smallest):
    for parent in layout.iter("node"):
        children = parent.findall("children/node")
        width, height = frame(parent)[2:]
        for x, y, w, h in map(frame, children):
            assert 0 <= x < x + w <= width and 0 <= y < y + h <= height
        if parent.get("type") == "PAGER":
            bar = int(properties(parent)["tabbarSize"].text)
            assert all(frame(page) == [0, bar, width, height - bar] for page in children)
            assert children and min(bar, width / len(children)) >= smallest
        touchable = [
            (properties(node)["name"].text, frame(node)) for node in children if is_touchable(node)
        ]
        for name, (_, _, w, h) in touchable:
            assert min(w, h) >= smallest, name
        for (name, (x, y, w, h)), (other, (x2, y2, w2, h2)) in itertools.combinations(touchable, 2):
            assert x + w <= x2 or x2 + w2 <= x or y + h <= y2 or y2 + h2 <= y, (name, other)


def test_controls_are_large_and_apart(band):
    check_geometry(band, 44)


def test_it_has_what_a_player_needs(band):
    for wanted in (
        "/kit/hat/pedal",
        "/kit/snare/rim",
        "/kit/tom1/tune",
        "/trumpet/valve/3",
        "/trombone/slide",
        "/tuba/mute",
        "/horn/growl",
        "/timpani/note",
        "/kit/meter",
        "/tucket/gain",
        "/tucket/scene/save/1",
        "/tucket/show/dropouts",
    ):
        assert controls(band, wanted), wanted
    assert controls(band, "/tucket/panic")[0] in band.findall("node/children/node"), "on every page"
    spots = {
        each[2:]
        for node in controls(band, "/kit/snare/strike")
        for each in sent(node, "x", "RISE", x=1)
    }
    assert (0.5, 0.5) in spots and len(spots) > 20


def test_two_fingers_side_by_side_on_a_pad_are_on_two_buttons(band):
    """A button has one value, so a second finger on the same one would strike nothing."""
    strikers = controls(band, "/.*/(strike|rim|cross|edge|bell|muted|foot)")
    assert max(frame(node)[2] for node in strikers) < 88  # two fingertips, in points
    snare = [frame(node) for node in controls(band, "/kit/snare/strike")
             if properties(node)["valuePosition"].text == "1"][:3]
    assert [x + w for x, _, w, _ in snare[:2]] == [x for x, *_ in snare[1:]], "no gap between"


def test_no_value_has_two_controls(band):
    counts = collections.Counter(map(address, band.findall(".//osc[send='1'][receive='1']")))
    assert max(counts.values()) == 1


def test_lifting_the_finger_ends_breath_and_notes_and_strikes_nothing(band):
    assert len(controls(band, "/.*/blow")) == 6
    for pad in controls(band, "/.*/blow"):
        assert [each[1:] for each in sent(pad, "touch", "FALL", x=0.25, y=0.75)] == [(0.25, 0)]
        assert [pad.findtext("messages/local/" + key) for key in ("value", "dstVar", "dstID")] == [
            "0",
            "y",
            pad.get("ID"),
        ]
    for key in controls(band, "/.*/note"):
        (_, down, velocity), (_, up, zero) = sent(key, "x", "RISE", x=1) + sent(
            key, "x", "FALL", x=0
        )
        assert down == up and velocity > zero == 0
    assert not any(sent(pad, "x", "FALL", x=0) for pad in controls(band, "/.*/strike"))


@pytest.mark.skipif(not shutil.which("lua5.4"), reason="needs lua5.4")
def test_the_script_asks_for_the_state_and_then_beats(band):
    script = (
        "function getMillis() return clock end function sendOSC(a) print(clock .. a) end\n"
        + properties(band[0])["script"].text
        + "for t = 0, 1200, 20 do clock = t update() end"
    )
    output = subprocess.run(
        ["lua5.4", "-"], input=script, capture_output=True, text=True, check=True
    )
    assert output.stdout.split() == ["0/tucket/sync"] + [
        f"{t}/tucket/heartbeat" for t in (0, 500, 1000)
    ]


def test_the_daemon_takes_every_control_and_feeds_every_display(band, tmp_path):
    with Stage(tmp_path) as stage, socket.socket(type=socket.SOCK_DGRAM) as screen:
        screen.bind(("127.0.0.1", 0))
        screen.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        screen.settimeout(0.2)
        (stage.state / "songs").mkdir(parents=True)
        Tucket(stage.state / "songs").midi(note(0, 60, 1))
        stage.start_daemon("--set", "rig.song=input",
                           "--set", f"osc.feedback_port={screen.getsockname()[1]}")
        wait_for(stage.status, "answer")
        dark = set(map(address, band.findall(".//osc[receive='1']")))

        def is_all_lit():
            stage.send("/tucket/heartbeat")
            try:
                for _ in range(200):
                    dark.difference_update(each for each, _ in messages(screen.recv(4096)))
                    if not dark:
                        break
            except TimeoutError:
                stage.send("/tucket/sync")
            return not dark

        wait_for(is_all_lit, "feedback")

        presses = [
            each
            for node in band.iter("node")
            for each in sent(node, "x", "RISE", x=1, y=1) + sent(node, "touch", "FALL", x=1, y=1)
        ]
        presses.sort(key=lambda each: ("/scene/save/" not in each[0], "/instrument/" in each[0],
                                       -each[0].count("/")))  # a kit is changed after its pieces
        for count, press in enumerate(presses):
            stage.send_packet(message(*press))
            if count % 100 == 0:  # over the rate limit, a ping is dropped too
                wait_for(lambda: stage.ask("/tucket/ping", reply="/tucket/pong", seconds=0.1) == [],
                         "pong")
        counts = stage.status()["osc"]
        assert counts["packets"] > len(presses) and counts["invalid"] == counts["malformed"] == 0


@pytest.mark.parametrize(
    "device, rigs", [("tablet", "snare vibraphone"), ("phone", "large.ini tuba")]
)
def test_any_rig_gets_a_layout(tucket, device, rigs):
    names = itertools.cycle(["trumpet", "marimba", "trombone", "guitar", "hat", "snare"])
    tucket.write(
        "large.ini",
        "[rig]\n"
        + "".join(
            f"[part a-long-name-for-part-{i}]\ninstrument = {'kit' if i < 2 else next(names)}\n"
            for i in range(32)
        ),
    )
    for rig in rigs.split():
        tucket.run(
            "touchosc", "--rig", rig, "--device", device, "-o", "a.tosc", "--preview", "a.svg"
        )
        layout = load(tucket.folder / "a.tosc")
        check_geometry(layout, 20)
        assert controls(layout, "/.*/(strike|note)")
        assert ElementTree.parse(tucket.folder / "a.svg").getroot().tag.endswith("svg")


def test_a_failure_leaves_the_old_files(tucket):
    old = tucket.write("old.tosc", "old")
    assert "nonsense" in tucket.run("touchosc", "--rig", "nonsense", "-o", old, status=1).stderr
    assert (
        '"brass/trumpet"?'
        in tucket.run(
            "touchosc", "-o", old, "--preview", "a.svg", "--page", "brass/trumpt", status=1
        ).stderr
    )
    tucket.run("touchosc", "-o", old, "--preview", "no/such/folder.svg", status=1)
    assert old.read_text() == "old" and [path.name for path in tucket.folder.iterdir()] == [
        "old.tosc"
    ]
    for usage in [], ["band"], ["-o", old, "--device", "watch"], ["-o", old, "--page", "pads"]:
        tucket.run("touchosc", *usage, status=2)


@pytest.mark.parametrize("device", ["tablet", "phone"])
def test_the_pictures_in_the_docs_are_current(tucket, device):
    picture = SOURCE / f"docs/touchosc-{device}.svg"
    captions = ElementTree.parse(picture).findall("{*}text[@class='page']")
    pages = [f"--page={caption.text}" for caption in captions]
    drawn = tucket.run("touchosc", "--device", device, "--preview", "-", *pages).stdout
    assert drawn == picture.read_text(), "run `make osc-docs`"
