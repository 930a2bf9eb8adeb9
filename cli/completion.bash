# shellcheck shell=bash
# Bash completion for tucket and tucketd. Commands, options and built-ins are asked of the programs.

_tucket_built_ins() {
    tucket list "$@" 2>/dev/null | awk '/^  / && $1 != "name" { print $1 }'
}

_tucket() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} choices=''
    local command=("$1")
    [[ $1 == *tucketd || $COMP_CWORD -eq 1 ]] || command+=("${COMP_WORDS[1]}")

    case $previous in
    --rig) choices=$(_tucket_built_ins rigs) ;;
    --instrument | --show | impedance | modes) choices=$(_tucket_built_ins instruments) ;;
    list) choices='rigs instruments maps addresses pads keys devices' ;;
    --quality) choices='economy standard studio auto' ;;
    --kernel) choices='c sse2 avx2 avx512 neon' ;;
    --audio) choices='auto jack pipewire alsa' ;;
    --method) choices='fdtd tmm' ;;
    --losses) choices='foster cauer fractional' ;;
    --scheme) choices='explicit implicit' ;;
    --device) choices=$(cat /proc/asound/card[0-9]*/id 2>/dev/null) ;;
    esac
    if [[ $word == -* ]]; then
        choices=$("${command[@]}" --help 2>/dev/null | grep -o -- '--[a-z][a-z-]*' | sort -u)
    elif [[ $1 != *tucketd && $COMP_CWORD -eq 1 ]]; then
        choices=$("$1" --help | awk '/^  [a-z]/ { print $1 }')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _tucket tucket tucketd
