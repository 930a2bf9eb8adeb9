# shellcheck shell=bash
# What play, test and setup-pi share. Source it with the tree's root as the working directory.

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Prints the packages named in these list files that are not installed.
missing_packages() {
    sed 's/#.*//' "$@" | xargs -n 1 | sort -u | while read -r package; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            echo "$package"
    done
}

# Installs them. One that this architecture does not have, such as a cross compiler, is left out, and
# so is one that would remove another, as PipeWire's ALSA plugin would PulseAudio.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so it is up to you to install what these name: $*" >&2
        return
    fi
    local package missing available=()
    mapfile -t missing < <(missing_packages "$@")
    [ ${#missing[@]} -gt 0 ] || return 0
    as_root apt-get -qq update || echo "Going on with the package lists that there are." >&2
    for package in "${missing[@]}"; do
        if apt-get -qq --simulate --no-remove install "$package" >/dev/null 2>&1; then
            available+=("$package")
        else
            echo "The package $package is not to be had here." >&2
        fi
    done
    [ ${#available[@]} -gt 0 ] || return 0
    echo "Installing ${available[*]}"
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -y -o DPkg::Lock::Timeout=300 \
        --no-install-recommends install "${available[@]}" >/dev/null
}

# After Debian 12, JACK's tools are a package of their own.
install_jack_tools() {
    command -v jack_rec >/dev/null || install_packages <(echo jack-example-tools)
}

# Configures a build in DIRECTORY, unless it already is with these arguments.
# Usage: configure_in DIRECTORY [CONFIGURE-ARGUMENT]...
configure_in() {
    local directory=$1 source=$PWD
    shift
    [ -x configure ] || autoreconf --install 2>&1 | sed '/installing/d'
    mkdir -p "$directory"
    [ -f "$directory/Makefile" ] && [ "$(cat "$directory/arguments" 2>/dev/null)" = "$*" ] && return
    (cd "$directory" && "$source/configure" --quiet "$@" && make -s mostlyclean >/dev/null) || return
    echo "$*" >"$directory/arguments"
}

# Usage: make_in DIRECTORY [MAKE-ARGUMENT]...
make_in() {
    make -s --no-print-directory -j "$(nproc)" -C "$@"
}
