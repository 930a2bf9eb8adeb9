"""A private JACK server with no hardware, tucketd on it, an OSC client and a recorder.

    with Stage(tmp_path) as stage:
        stage.open("--set", "rig.quality=economy")
        with stage.recording() as take:
            stage.send("/kit/snare/strike", 0.9)
            take.wait(0.3)
        assert take.peak > 0.01

It needs only the standard library, and numpy to record.
"""
import array
import contextlib
import fcntl
import json
import os
import signal
import socket
import struct
import subprocess
import tempfile
import time
from pathlib import Path

PATIENCE = 30  # seconds for anything at all, on a machine that is busy
SILENT, SOUNDING = 1e-4, 3e-3  # peaks


def built(name):
    return Path(os.environ.get("TUCKET_BUILD", "build")).resolve() / name


def wait_for(condition, what, seconds=PATIENCE):
    """Returns what the condition gave."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"no {what} in {seconds} s"
        time.sleep(0.02)
    return result


def _padded(text):
    return text.encode() + bytes(4 - len(text.encode()) % 4)


def message(address, *arguments):
    tags = "".join({int: "i", float: "f", str: "s"}[type(value)] for value in arguments)
    return _padded(address) + _padded("," + tags) + b"".join(
        _padded(value) if tag == "s" else struct.pack(">" + tag, value)
        for tag, value in zip(tags, arguments))


def bundle(*packets, at=None):
    """`at` is a time.time(); without it, at once."""
    tag = 1 if at is None else int((at + 2208988800) * 2 ** 32) % 2 ** 64
    return b"#bundle\0" + struct.pack(">Q", tag) + b"".join(
        struct.pack(">i", len(packet)) + packet for packet in packets)


def messages(packet):
    """The (address, arguments) of a message, or of all those in a bundle."""
    def text(rest):
        end = rest.index(0)
        return rest[:end].decode(errors="replace"), rest[end // 4 * 4 + 4:]

    if packet.startswith(b"#bundle"):
        rest = packet[16:]
        while rest:
            end = 4 + int.from_bytes(rest[:4], "big")
            yield from messages(rest[4:end])
            rest = rest[end:]
        return
    address, rest = text(packet)
    tags, rest = text(rest)
    arguments = []
    for tag in tags[1:]:
        value, rest = text(rest) if tag == "s" else (*struct.unpack(">" + tag, rest[:4]), rest[4:])
        arguments.append(value)
    yield address, arguments


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def stop(process):
    if process.stdin and not process.stdin.closed:  # a keyboard then leaves JACK properly
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=5)
    if process.poll() is None:
        process.send_signal(signal.SIGCONT)
        process.terminate()
    try:
        return process.wait(15)
    except subprocess.TimeoutExpired:
        process.kill()
        return process.wait()


class Take:
    """What a recorder has so far written to a WAV file of 32-bit integers."""

    def __init__(self, path, channels):
        self.path, self.channels = path, channels

    def _read(self, start, size):
        with contextlib.suppress(FileNotFoundError), open(self.path, "rb") as file:
            return os.pread(file.fileno(), size, start)
        return b""

    @property
    def _header_size(self):
        found = self._read(0, 512).find(b"data")
        return found + 8 if found >= 0 else None

    @property
    def rate(self):
        return int.from_bytes(self._read(24, 4), "little")

    @property
    def frames(self):
        header = self._header_size
        return max(0, self.path.stat().st_size - header) // (4 * self.channels) if header else 0

    def data(self, last_frames=None):
        frames, size = self.frames, 4 * self.channels
        count = min(frames, last_frames or frames)
        return self._read(self._header_size + (frames - count) * size, count * size)

    @property
    def samples(self):
        """By frame and port."""
        import numpy
        return numpy.frombuffer(self.data(), "<i4").reshape(-1, self.channels) / 2 ** 31

    @property
    def peak(self):
        return self.peak_of(self.frames)

    def peak_of(self, last_frames):
        values = array.array("i", self.data(last_frames))
        return max(max(values), -min(values)) / 2 ** 31

    def wait(self, seconds):
        """Until so much more has been recorded."""
        until = self.frames + seconds * self.rate
        wait_for(lambda: self.frames >= until, "recording")

    def wait_for_sound(self):
        start = self.frames
        wait_for(lambda: self.frames > start and self.peak_of(self.frames - start) > SOUNDING,
                 "sound")

    def wait_for_silence(self, seconds=0.1):
        self.wait(seconds)
        wait_for(lambda: self.peak_of(int(seconds * self.rate)) < SILENT, "silence")


class Keyboard:
    """The far end of tests/daemon/keyboard.c."""

    def __init__(self, process, port):
        self.process, self.port = process, port

    def play(self, *events):
        """Each is hex, or (frames since the last, hex). Returns when all have been sent."""
        for event in events:
            frames, data = event if isinstance(event, tuple) else (0, event)
            self.process.stdin.write(f"{frames} {data}\n")
        self.process.stdin.write("\n")
        self.process.stdin.flush()
        assert self.process.stdout.readline() == "played\n"

    def unplug(self):
        self.process.communicate(timeout=PATIENCE)


class Stage:
    """Everything that it starts is ended on leaving."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.state = self.folder / "state"
        self.processes, self.server, self.daemon = [], None, None
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.port = free_port()
        self.env = dict(os.environ, JACK_DEFAULT_SERVER=self._claim_name(),
                        JACK_NO_START_SERVER="1", JACK_NO_AUDIO_RESERVATION="1",
                        PIPEWIRE_RUNTIME_DIR=str(self.folder))
        self.env.pop("NOTIFY_SOCKET", None)

    def _claim_name(self):
        """A machine has eight places for servers, and only a namesake frees a killed one's."""
        for number in range(64):
            name = f"tucket-test-{os.getuid()}-{number}"
            self._lock = open(Path(tempfile.gettempdir(), name + ".lock"), "w")
            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return name
            except BlockingIOError:
                self._lock.close()
        raise AssertionError("no free name for a JACK server")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.server and self.server.poll() is None:
            self.server.send_signal(signal.SIGCONT)
        for process in sorted(reversed(self.processes), key=lambda each: each is self.server):
            stop(process)
        if self.server and self.server.returncode == -signal.SIGKILL:
            self.start_server()
            stop(self.server)
        self.socket.close()
        self._lock.close()
        print(self.log[-20000:], end="")

    def start(self, *command, env=None, **options):
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, **options}
        self.processes = [process for process in self.processes if process.poll() is None]
        self.processes.append(subprocess.Popen(
            list(map(str, command)), env={**self.env, **(env or {})}, text=True, **options))
        return self.processes[-1]

    def run(self, *command):
        return subprocess.run(list(map(str, command)), env=self.env, capture_output=True, text=True,
                              timeout=PATIENCE).stdout

    # JACK

    def start_server(self, rate=48000, period=512, options=("--sync", "-d", "dummy")):
        """With --sync a busy machine loses no samples, but a killed client costs seconds."""
        def is_up():
            if not self.server or self.server.poll() is not None:
                self.server = self.start("jackd", "-r", "--port-max", 256, *options,
                                         "-r", rate, "-p", period)
            return "system:playback_1" in self.ports()
        wait_for(is_up, "JACK server")

    def ports(self):
        return self.run("jack_lsp").splitlines()

    def connections(self, port):
        lines = self.run("jack_lsp", "-c", port).splitlines()
        return [line.strip() for line in lines if line.startswith(" ")]

    def keyboard(self, name="keys", alias=None):
        """With an alias it poses as hardware; without, it is connected here."""
        keys = Keyboard(None, name + ":out")

        def is_ready():
            if not keys.process or keys.process.poll() is not None:  # a new server may refuse it
                keys.process = self.start(
                    built("tests/daemon/keyboard"), name, *([alias] if alias else []),
                    stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            if alias:
                return keys.port in self.ports()
            self.run("jack_connect", keys.port, "tucket:midi_in")
            return keys.port in self.connections("tucket:midi_in")
        wait_for(is_ready, keys.port)
        return keys

    @contextlib.contextmanager
    def recording(self, *ports):
        ports = ports or ("tucket:out_l",)
        take = Take(Path(tempfile.mkdtemp(dir=self.folder), "take.wav"), len(ports))
        recorder = self.start("jack_rec", "-f", take.path, "-d", 3600, "-b", 32, "-B", 1 << 18,
                              *ports)
        try:
            wait_for(lambda: take.frames, "recorder")
            yield take
        finally:
            stop(recorder)

    # tucketd

    def start_daemon(self, *options, prefix=(), **popen):
        with open(self.folder / "tucketd.log", "a") as log:
            self.daemon = self.start(
                *prefix, built("tucketd"), "--audio", "jack", "--osc-port", self.port,
                "--state", self.state, "--set", "osc.feedback_port=0", "--set", "osc.zeroconf=no",
                "--set", "midi.system=jack", "--set", "web.port=0", *options, stderr=log, **popen)

    @property
    def log(self):
        path = self.folder / "tucketd.log"
        return path.read_text(errors="replace") if path.exists() else ""

    def wait_until_playing(self, **audio):
        """And until the status of its audio has these values."""
        def is_playing():
            status = self.status()
            return status["playing"] and audio.items() <= status["audio"].items()
        wait_for(is_playing, "audio")

    def open(self, *options, **popen):
        self.start_server()
        self.start_daemon(*options, **popen)
        self.wait_until_playing()

    def reload(self):
        """Whether the rig was taken."""
        taken, ended = self.log.count("\nreloaded "), self.log.count("reloaded")
        self.daemon.send_signal(signal.SIGHUP)
        wait_for(lambda: self.log.count("reloaded") > ended, "reload")
        return self.log.count("\nreloaded ") > taken

    def expect_sound(self, *message_to_send):
        """Plays it, hears it and ends it."""
        with self.recording() as take:
            self.send(*message_to_send)
            take.wait_for_sound()
            self.send("/tucket/panic")
            take.wait_for_silence()

    # OSC

    def send_packet(self, packet):
        self.socket.sendto(packet, ("127.0.0.1", self.port))

    def send(self, address, *arguments):
        self.send_packet(message(address, *arguments))

    def ask(self, address, *arguments, reply=None, seconds=PATIENCE):
        """The arguments of the next answer on `reply`, by default the same address; or None."""
        self.socket.settimeout(0)
        with contextlib.suppress(BlockingIOError):
            while self.socket.recv(65536):
                pass
        self.send(address, *arguments)
        deadline = time.monotonic() + seconds
        with contextlib.suppress(TimeoutError):
            while (left := deadline - time.monotonic()) > 0:
                self.socket.settimeout(left)
                for answered, values in messages(self.socket.recv(65536)):
                    if answered == (reply or address):
                        return values
        return None

    def value(self, address):
        return round(self.ask(address)[0], 4)

    def status(self):
        """It asks until it is answered, since answers are rationed."""
        def answer():
            assert not self.daemon or self.daemon.poll() is None, "tucketd has ended"
            return self.ask("/tucket/status", reply="/tucket/report", seconds=0.1)
        return json.loads(wait_for(answer, "status")[0])
