"""A daemon that serves on every address of a network namespace. Run by tests/stages/web.sh."""
import http.client
import json
import os
import subprocess
import urllib.parse

import pytest
import websocket

from support.stage import Stage, message, messages, wait_for

RIG = """\
[rig]
quality = economy
room = 0
[osc]
listen = any
allow = 127.0.0.0/8, 192.168.77.0/25
[web]
pin = 24681357
hosts = box.example
[part lead]
instrument = trumpet
channel = 1
voices = 2
[part kit]
instrument = kit.ini
channel = 10
"""
KIT = "[instrument]\nmodel = kit\n[piece snare]\n[piece tom1]\n[piece splash]\n"
PORT = 8080


class Box(Stage):
    HERE, ADDRESS, PIN = "127.0.0.1", "192.168.77.1", "24681357"

    def launch(self):
        """It finds a systemctl that only notes what it was asked."""
        self.start_daemon("--rig", self.rig, "--set", f"web.port={PORT}",
                          env={"PATH": f"{self.folder}/bin:{os.environ['PATH']}"})
        self.wait_until_playing()
        wait_for(lambda: "the page is on" in self.log, "page")

    def rewrite(self, old="", new=""):
        self.rig.write_text(RIG.replace(old, new))
        assert self.reload()

    def request(self, path, body=None, source=HERE, **headers):
        """With a body it is a POST. The answer has its bytes in `body`."""
        connection = http.client.HTTPConnection(self.HERE if source == self.HERE else self.ADDRESS,
                                                PORT, timeout=30, source_address=(source, 0))
        connection.request("GET" if body is None else "POST", path, body, headers)
        answer = connection.getresponse()
        answer.body = answer.read()
        connection.close()
        return answer

    def api(self, route, body=None, status=200, **query):
        answer = self.request(
            f"/api.v1/{route}?{urllib.parse.urlencode(query, quote_via=urllib.parse.quote)}", body)
        assert answer.status == status, answer.body
        return json.loads(answer.body) if status == 200 else answer.body.decode()

    def link(self, host=HERE, **options):
        return Link(websocket.create_connection(f"ws://{host}:{PORT}/", timeout=15,
                                                http_no_proxy=["*"], **options))


class Link:
    def __init__(self, connection):
        self.connection = connection

    def send(self, address, *arguments):
        self.connection.send_binary(message(address, *arguments))

    def next(self):
        while isinstance(packet := self.connection.recv(), str):
            assert packet, "the link is closed"
        return next(messages(packet))

    def expect(self, address):
        while (got := self.next())[0] != address:
            pass
        return got[1]


@pytest.fixture(scope="session")
def network():
    if os.environ.get("TUCKET_OUTER_NET") in (None, os.readlink("/proc/self/ns/net")):
        pytest.exit("run these with tests/stages/web.sh", 1)
    subprocess.run("ip link set lo up".split(), check=True)
    subprocess.run(f"ip address add {Box.ADDRESS}/24 dev lo".split(), check=True)


@pytest.fixture(scope="module")
def box(network, tmp_path_factory):
    with Box(tmp_path_factory.mktemp("box")) as box:
        box.rig = box.folder / "rig.ini"
        box.rig.write_text(RIG)
        (box.folder / "kit.ini").write_text(KIT)
        (box.folder / "bin").mkdir()
        (box.folder / "bin/systemctl").write_text(f'#!/bin/sh\necho "$@" >{box.folder}/asked\n')
        (box.folder / "bin/systemctl").chmod(0o755)
        box.start_server()
        box.launch()
        yield box
        box.daemon.terminate()
        assert box.daemon.wait(10) == 0
