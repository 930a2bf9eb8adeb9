"""A private pipewire and wireplumber with no sound card, and tucketd on them."""
import json
from pathlib import Path

from .stage import Stage, built, wait_for

NOTE = "/lead/note", 65, 0.7
RIG = """\
[rig]
quality = economy
room = 0
threads = 2
[audio]
period = 256
[part lead]
instrument = trumpet
channel = 1
"""

# In a virtual machine PipeWire would allow no quantum under 1024.
CONFIGURATION = {
    "pipewire/pipewire.conf.d/test.conf":
        "context.properties = { support.dbus = false default.clock.min-quantum = 32"
        " vm.overrides = { default.clock.min-quantum = 32 } }",
    "wireplumber/main.lua.d/90-enable-all.lua":
        'default_access.properties["enable-flatpak-portal"] = false load_module("metadata")'
        " default_access.enable() device_defaults.enable() stream_defaults.enable()",
    "wireplumber/bluetooth.lua.d/90-enable-all.lua": "",
    "wireplumber/wireplumber.conf.d/test.conf":  # the same, from WirePlumber 0.5 on
        "wireplumber.profiles = { main = { hardware.audio = disabled hardware.bluetooth = disabled"
        " hardware.video-capture = disabled } }",
}


class Desktop(Stage):
    """Its JACK tools reach PipeWire. The programs under test get no such help."""

    def __init__(self, folder):
        super().__init__(folder)
        self.rig = self.folder / "rig.ini"
        self.rig.write_text(RIG)
        for name, text in CONFIGURATION.items():
            path = self.folder / "config" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text + "\n")
        no_bus = f"unix:path={self.folder}/no-bus"
        self.env = {name: value for name, value in self.env.items() if "PIPEWIRE" not in name}
        self.env.update(HOME=str(self.folder), XDG_RUNTIME_DIR=str(self.folder),
                        XDG_CONFIG_HOME=str(self.folder / "config"),
                        XDG_STATE_HOME=str(self.folder / "local"),
                        DBUS_SESSION_BUS_ADDRESS=no_bus, DBUS_SYSTEM_BUS_ADDRESS=no_bus)

    @staticmethod
    def wrapped(command):
        is_tool = Path(command[0]).name.startswith(("jack_", "keyboard"))
        return ["pw-jack", *command] if is_tool else command

    def start(self, *command, **options):
        return super().start(*self.wrapped(command), **options)

    def run(self, *command):
        return super().run(*self.wrapped(command))

    def start_pipewire(self, *sinks, midi_bridge=False):
        if midi_bridge:
            (self.folder / "config/wireplumber/main.lua.d/95-midi.lua").write_text(
                'load_monitor("alsa-midi", { properties = alsa_monitor.properties })\n')
        self.pipewire = self.start("pipewire")
        wait_for(lambda: "pipewire-0" in self.run("pw-cli", "info", 0), "PipeWire")
        self.start("wireplumber")
        wait_for(lambda: '"default"' in self.run("pw-metadata"), "WirePlumber")
        for sink in sinks:
            self.add_sink(sink)

    def add_sink(self, name):
        self.run("pw-cli", "create-node", "adapter",
                 f"{{ factory.name=support.null-audio-sink node.name={name} object.linger=true"
                 " media.class=Audio/Sink audio.position=[FL FR] }")
        wait_for(lambda: f"{name}:playback_FR" in self.ports(), "sink")

    def choose_sink(self, name):
        self.run("pw-metadata", 0, "default.configured.audio.sink", json.dumps({"name": name}),
                 "Spa:String:JSON")

    def force_quantum(self, frames):
        self.run("pw-metadata", "-n", "settings", 0, "clock.force-quantum", frames)

    def play(self, *options, **popen):
        self.start_daemon("--rig", self.rig, "--audio", "auto", "--set", "midi.system=auto",
                          *options, **popen)

    def expect_sound_at(self, sink):
        with self.recording(f"{sink}:monitor_FL") as take:
            self.send(*NOTE)
            take.wait_for_sound()
            self.send("/tucket/panic")
            take.wait_for_silence()

    def doctor(self):
        self.rig.write_text(RIG + f"[osc]\nport = {self.port}\n")
        rows = json.loads(self.run(built("tucket"), "doctor", "--json", "--rig", self.rig))
        return next(row for row in rows if row["check"] == "sound card")
