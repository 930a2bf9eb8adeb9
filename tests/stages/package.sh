#!/bin/bash
# The dist tarball passes distcheck, and the Debian package built from it is clean and plays.
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The other stages run every test, so distcheck builds without optimising and runs only one.
configure_in "$work/dist"
make_in "$work/dist" distcheck DISTCHECK_CONFIGURE_FLAGS=CFLAGS=-O0 TESTS=tests/engine/mixer/mix
tar -C "$work" -xf "$work"/dist/tucket-*.tar.gz
tree=$(echo "$work"/tucket-*/)
if git rev-parse --git-dir >/dev/null 2>&1; then
    git ls-files | grep -v '^\.gitignore$' | while read -r file; do
        [ -e "$tree/$file" ] || { echo "$file is not in the tarball" && exit 1; }
    done
fi

"$tree/scripts/build-package" "$work"
lintian --fail-on error,warning "$work"/tucket_*.deb

root=$work/root
dpkg-deb --raw-extract "$work"/tucket_*.deb "$root"
grep -qx /etc/tucket/rig.ini "$root/DEBIAN/conffiles"
if grep -E 'deb-systemd-invoke +(start|restart)|_dh_action=start' "$root/DEBIAN/postinst"; then
    echo "installing the package would start a service" && exit 1
fi
ls "$root"/usr/share/{man/man1/tucket.1.gz,man/man8/tucketd.8.gz,tucket/band-tablet.tosc} \
    "$root"/usr/share/bash-completion/completions/{tucket,tucketd}

cd "$work"
"$root/usr/bin/tucket" check "$root/etc/tucket/rig.ini"
TUCKET_BUILD=$root/usr/bin "$tree/scripts/play" --record demo.wav
/usr/bin/python3 -c 'import soundfile; assert soundfile.read("demo.wav")[0].std() > 0.01'
