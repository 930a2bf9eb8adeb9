"""Boots Debian's kernel and this machine's own systemd in QEMU, and runs a command there.

Usage: machine.py FOLDER COMMAND...

The guest sees this machine's files through an overlay whose changes stay in its memory, with
FOLDER laid over them. It has ALSA's virtual cards, a USB card and no network. The exit status is
the command's, or 77 if the machine cannot be had here. The kernel is downloaded once, with apt,
into ~/.cache/tucket; nothing is installed.
"""
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
import zlib
from pathlib import Path

SKIPPED = 77
LIMIT_SECONDS = 900
KVM_BOOT_SECONDS = 6
NEEDED = "qemu-system-x86_64", "busybox", "depmod", "apt-get", "udevadm", "systemctl", "arecord"
BOOT_MODULES = "virtio_pci", "9pnet_virtio", "9p", "overlay"
KEPT = "boot/vmlinuz-*", "*/modules.*", *(f"*/kernel/{folder}" for folder in (
    "drivers/virtio/*", "net/9p/*", "fs/9p/*", "fs/netfs/*", "fs/overlayfs/*", "fs/fscache/*",
    "sound/core/*", "sound/drivers/*", "sound/soundcore.*", "sound/usb/*",
    "drivers/usb/co*", "drivers/usb/host/xhci*", "drivers/media/mc/*"))
KERNEL = f"kernel-{zlib.crc32(repr(KEPT).encode()):08x}"  # its folder in the cache

# Of the host's services only the journal and udev are left, and nothing that tidies /tmp.
INIT = """#!/bin/busybox sh
set -e
echo the kernel is up
/bin/busybox --install -s /bin
for module in /boot-modules/*; do insmod "$module"; done
mkdir /host /changes /guest
mount -t 9p -o ro,trans=virtio,msize=262144,cache=loose host /host
mount -t tmpfs -o mode=755 changes /changes
mkdir /changes/upper /changes/work
mount -t overlay -o lowerdir=/host,upperdir=/changes/upper,workdir=/changes/work root /guest
cd /guest
rm -rf .dockerenv etc/fstab etc/systemd/system etc/systemd/user etc/tucket var/lib/tucket \\
    etc/alsa/conf.d/99-pipewire-default.conf \\
    etc/modprobe.d lib/systemd/system/sysinit.target.wants lib/systemd/system-generators
rm -f etc/shadow* etc/gshadow* etc/.pwd.lock # an ordinary user's QEMU cannot read them
cp -a /added/. .
mkdir -p lib/modules
ln -sfn {modules} lib/modules/$(uname -r)
exec switch_root /guest /lib/systemd/systemd
"""

JOB = """[Unit]
Wants=systemd-journald.service systemd-udevd.service
After=systemd-journald.service systemd-udevd.service
SuccessAction=poweroff-immediate
FailureAction=poweroff-immediate
[Service]
Type=oneshot
ExecStart=/bin/sh /job
StandardOutput=tty
TTYPath=/dev/ttyS0
"""


def output_of(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def fetch_kernel():
    """The folder that it is unpacked in."""
    cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "tucket")
    if not (cache / KERNEL).exists():
        cache.mkdir(parents=True, exist_ok=True)
        package = re.search(r"Depends: (linux-image-\S+)",
                            output_of("apt-cache", "depends", "linux-image-amd64"))[1]
        with tempfile.TemporaryDirectory(dir=cache) as work:
            output_of("apt-get", "-qq", "download", package, cwd=work)
            output_of("dpkg-deb", "--extract", *Path(work).glob("*.deb"), "all", cwd=work)
            keep_only_sound(Path(work, "all"), Path(work, "kernel"))
            output_of("depmod", "--basedir", f"{work}/kernel", package[len("linux-image-"):])
            Path(work, "kernel").rename(cache / KERNEL)
    return cache / KERNEL


def keep_only_sound(source, target):
    for path in source.rglob("*"):
        name = str(path.relative_to(source)).removeprefix("usr/")
        if path.is_file() and any(re.fullmatch(kept.replace("*", ".*"), name) for kept in KEPT):
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            path.rename(target / name)


def make_initrd(root, kernel, added, command):
    modules, = (kernel / "lib/modules").iterdir()
    shutil.copytree(added, root / "added", symlinks=True)
    (root / "added").chmod(0o755)
    for folder in "bin", "boot-modules", "added/etc/systemd/system":
        (root / folder).mkdir(parents=True, exist_ok=True)
    shutil.copy(shutil.which("busybox"), root / "bin")
    needed = output_of("modprobe", "--dirname", kernel, "--set-version", modules.name,
                       "--show-depends", "--all", *BOOT_MODULES)
    for order, module in enumerate(dict.fromkeys(re.findall(r"^insmod (.*?) *$", needed, re.M))):
        shutil.copy(module, root / f"boot-modules/{order:02}-{Path(module).name}")
    (root / "init").write_text(INIT.format(modules=shlex.quote(str(modules))))
    (root / "init").chmod(0o755)
    (root / "added/etc/systemd/system/job.service").write_text(JOB)
    (root / "added/job").write_text(
        f"cd {shlex.quote(os.getcwd())}\n{shlex.join(command)} 2>&1 </dev/null\n"
        'printf "\\nthe job ended with %d\\n" $?\nsleep 0.2\n')
    names = "".join(f"{path.relative_to(root)}\n" for path in sorted(root.rglob("*")))
    with open(root.with_suffix(".cpio"), "wb") as archive:
        subprocess.run(["cpio", "--quiet", "-o", "-H", "newc", "-R", "0:0"], input=names.encode(),
                       cwd=root, stdout=archive, check=True)
    return root.with_suffix(".cpio")


def boot(kernel, initrd, processor, boot_seconds):
    """The command's exit status, or None if the kernel does not come up in time."""
    status = None
    with subprocess.Popen([
        "qemu-system-x86_64", *processor, "-smp", "2", "-m", "768", "-nodefaults", "-no-reboot",
        "-nic", "none", "-display", "none", "-serial", "stdio",
        "-audiodev", "none,id=none", "-device", "qemu-xhci", "-device", "usb-audio,audiodev=none",
        "-kernel", *kernel.glob("boot/vmlinuz-*"), "-initrd", initrd,
        "-append", "console=ttyS0 loglevel=1 panic=-1 mitigations=off tsc=reliable "
                   "systemd.unit=job.service systemd.show_status=no",
        "-virtfs", "local,path=/,mount_tag=host,readonly=on,security_model=none,multidevs=remap",
    ], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, errors="replace") as qemu:
        timers = [threading.Timer(seconds, qemu.kill) for seconds in (boot_seconds, LIMIT_SECONDS)]
        for timer in timers:
            timer.daemon = True
            timer.start()
        for line in qemu.stdout:
            print(line, end="", flush=True)
            if "the kernel is up" in line:
                timers[0].cancel()
                status = 1
            if ended := re.match(r"the job ended with (\d+)", line):
                status = int(ended[1])
    return status


def run(kernel, initrd):
    """Inside another virtual machine, KVM may be offered and yet hang. Emulation leaves out AVX,
    which is slow to emulate."""
    status = None
    if os.access("/dev/kvm", os.W_OK):
        status = boot(kernel, initrd, ["-accel", "kvm", "-cpu", "host"], KVM_BOOT_SECONDS)
    if status is None:
        status = boot(kernel, initrd, ["-accel", "tcg", "-cpu", "Nehalem"], LIMIT_SECONDS)
    return 1 if status is None else status


def main(added, *command):
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    missing = [name for name in (*NEEDED, "cpio") if not shutil.which(name)]
    if platform.machine() != "x86_64" or missing:
        print("the virtual machine needs Debian on x86-64, and", ", ".join(missing or NEEDED))
        return SKIPPED
    try:
        kernel = fetch_kernel()
    except (subprocess.CalledProcessError, TypeError):
        print("the virtual machine needs the package linux-image-amd64, which apt did not give")
        return SKIPPED
    with tempfile.TemporaryDirectory() as work:
        return run(kernel, make_initrd(Path(work, "initrd"), kernel, added, command))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 2 else __doc__)
