"""Input past a limit is refused within 512 MB."""
import resource

import pytest

from support.product import BUILD

MIDI = b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk\xff\xff\xff\xff\0\xc0\0"
TOO_MUCH = {
    "huge.score": (lambda: b"#" * (33 << 20), "limit of 32 MiB"),
    "tall.score": (lambda: b"\n" * 1000001, "more lines"),
    "busy.mid": (lambda: MIDI + b"\0\0" * 2000000, "limit of 2000000"),
    "scenes.score": (lambda: b"0 /tucket/reset\n" * 10001, "limit of 10000"),
    "doubling.m": (lambda: b"bore=1;x=[1 2];" + b"x=[x;x];" * 60, "limit of 8000000"),
    "points.txt": (lambda: b"0 0.01\n" * 200001, "more than 200000 points"),
}


def cap_memory():
    if b"-fsanitize" not in (BUILD / "config.status").read_bytes():
        resource.setrlimit(resource.RLIMIT_AS, (512 << 20, 512 << 20))


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much_is_refused(tucket, name):
    content, cause = TOO_MUCH[name]
    path = tucket.write(name, content())
    done = tucket.run("check", name, status=1, preexec_fn=cap_memory)
    path.unlink()
    assert done.stderr.startswith(name) and cause in done.stderr
