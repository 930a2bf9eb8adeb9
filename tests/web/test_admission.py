"""Who gets in, and the limits."""
import contextlib
import re
import socket

import pytest
import websocket

from support.product import SOURCE
from support.stage import wait_for

GUEST, OTHER, OUTSIDER = "192.168.77.2", "192.168.77.3", "192.168.77.200"
OPEN_TO_GUESTS = {"rig", "doctor", "pin"}
ROUTES = re.findall(r'\{(GET|POST)\(API "([\w-]+)"', (SOURCE / "web/routes.c").read_text())


def unlock(box, source):
    answer = box.request("/api.v1/pin", box.PIN, source)
    assert answer.status == 200 and "HttpOnly; SameSite=Strict" in answer.headers["Set-Cookie"]
    return answer.headers["Set-Cookie"].split(";")[0]


def guarded_statuses(box):
    assert len(ROUTES) > 15
    return {box.request(f"/api.v1/{name}", b"" if method == "POST" else None, GUEST).status
            for method, name in ROUTES if name not in OPEN_TO_GUESTS}


def test_it_admits_the_addresses_that_osc_does(box):
    assert box.request("/", source=GUEST).status == 200
    with contextlib.suppress(ConnectionError):
        assert box.request("/", source=OUTSIDER).status == 403
    wait_for(lambda: f"refused {OUTSIDER}: not admitted" in box.log, "line in the log")


@pytest.mark.parametrize("host, status", [
    ("localhost:8080", 200), ("[::1]:8080", 200), ("Box.Example", 200),
    (socket.gethostname().split(".")[0] + ".local:8080", 200), ("", 403), ("example.org", 403),
    ("127.0.0.1.example.org", 403), ("localhost.example.org:8080", 403), ("localhost:80@x", 403)])
def test_the_host_must_be_this_machine(box, host, status):
    assert box.request("/?HOST_INFO", Host=host).status == status


@pytest.mark.parametrize("origin", ["http://example.org", "null", "http://127.0.0.1:8081",
                                    "http://127.0.0.1:8080.example.org"])
def test_other_sites_pages_are_refused(box, origin):
    assert box.request("/api.v1/power-off", b"", Origin=origin).status == 403
    assert not (box.folder / "asked").exists()
    with pytest.raises(websocket.WebSocketBadStatusException):
        box.link(origin=origin)


@pytest.mark.parametrize("rest", ["%0Ax", "%0Ahost:localhost:80", "%0D%0Aorigin:"])
def test_a_line_end_in_an_address_gets_past_no_check(box, rest):
    """libwebsockets takes an escaped one for a real one."""
    for headers in {"Host": "example.org"}, {"Origin": "http://example.org"}:
        with contextlib.suppress(ConnectionError):
            assert box.request("/api.v1/files?" + rest, **headers).status == 403


def test_another_machine_needs_the_pin_and_its_token_stays_with_it(box):
    assert guarded_statuses(box) == {401}
    cookie = unlock(box, GUEST)
    assert box.request("/api.v1/files", None, GUEST, Cookie=cookie).status == 200
    assert box.request("/api.v1/files", None, OTHER, Cookie=cookie).status == 401
    assert box.request("/api.v1/files", None, GUEST, Cookie=cookie[:-1]).status == 401


def test_a_guests_link_plays_but_writes_nothing(box):
    link = box.link(box.ADDRESS)
    for asked in (["/tucket/record", 1], ["/tucket/scene/save/1"], ["/lead/instrument", "tuba"]):
        link.send(*asked)
        assert "PIN" in link.expect("/tucket/error")[0]
    link.send("/lead/gain", 0.5)
    wait_for(lambda: box.value("/lead/gain") == 0.5, "fader")
    assert box.api("rig")["scenes"] == []
    link = box.link(box.ADDRESS, cookie=unlock(box, box.ADDRESS))
    link.send("/tucket/scene/save/1")
    wait_for(lambda: box.api("rig")["scenes"], "scene")


def test_guesses_are_rationed_for_each_address_and_for_all(box):
    def guess(source, pin="0000"):
        return box.request("/api.v1/pin", pin, source).status

    assert [guess(OTHER, pin) for pin in ("", box.PIN[:-1], box.PIN + "0", "1", "2", box.PIN)] == [
        403, 403, 403, 403, 403, 429]
    cookie = unlock(box, GUEST)
    assert [guess(f"192.168.77.{10 + i}") for i in range(18)][-1] == 429
    assert box.request("/api.v1/files", None, GUEST, Cookie=cookie).status == 200

    box.rewrite("pin = " + box.PIN)
    wait_for(lambda: box.request("/api.v1/files", None, GUEST, Cookie=cookie).status == 403, "lock")
    assert guarded_statuses(box) == {403} and guess(GUEST, "") == 403


def test_what_is_too_large_is_refused_unread(box):
    assert box.request("/api.v1/song?name=a", b"", **{"Content-Length": 5 << 20}).status == 413
    link = box.link()
    link.connection.send_binary(bytes(20000))
    assert link.connection.recv() == ""


def test_idle_connections_and_deaf_links_are_limited_and_disturb_nobody(box):
    def try_link():
        with contextlib.suppress(websocket.WebSocketBadStatusException):
            return box.link()

    links = [wait_for(try_link, "link") for _ in range(8)]
    assert try_link() is None
    for link in links:
        link.send("/tucket/sync")
    idle = [socket.create_connection((box.ADDRESS, 8080), 3, (OTHER, 0)) for _ in range(25)]
    assert idle[-1].recv(100).startswith(b"HTTP/1.1 503")
    assert box.request("/?HOST_INFO", source=GUEST).status == 200
    box.expect_sound("/lead/note", 60, 0.8)
    for each in idle + [link.connection.sock for link in links]:
        each.close()


def test_by_default_it_listens_on_loopback_only(box):
    def is_refused():
        with socket.socket() as probe:
            return probe.connect_ex((box.ADDRESS, 8080)) != 0

    box.rewrite("listen = any")
    wait_for(is_refused, "closed port")
    assert box.request("/").status == 200
