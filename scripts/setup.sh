# Sourced by the other scripts. Makes .venv on first use, and mends it when it is out of date.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv="$root/.venv"

# The versions for which every pin has a wheel.
supported() {
    "$1" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' 2>/dev/null
}

find_python() {
    local candidate candidates=(python3 python3.13 python3.12 python3.11 python)
    [ -z "${PYTHON:-}" ] || candidates=("$PYTHON")
    for candidate in "${candidates[@]}"; do
        if supported "$candidate"; then
            echo "$candidate"
            return
        fi
    done
    echo "GOALS needs Python 3.11, 3.12 or 3.13: some of its dependencies have no wheels for later ones." >&2
    echo "${candidates[0]} is: $("${candidates[0]}" --version 2>&1 || true)" >&2
    echo "Install a supported version beside it, and put it on the PATH or set PYTHON to its path." >&2
    return 1
}

# An environment cannot be moved: its commands name their first place.
moved() {
    local stamp
    for stamp in "$venv"/installed-*; do
        [ ! -f "$stamp" ] || [[ "$(cat "$stamp")" =~ ^"$root "[0-9]+\ [0-9]+$ ]] || return 0
    done
    return 1
}

make_venv() {
    local python
    python=$(find_python)
    if ! "$python" -m venv "$@" "$venv"; then
        echo "$python cannot make an environment. On Debian and Ubuntu, install python3-venv." >&2
        return 1
    fi
}

# install NAME: the pins in envs/NAME.txt, and this package.
install() {
    local pins="$root/envs/$1.txt" stamp="$venv/installed-$1" wanted
    wanted="$root $(cat "$pins" "$root/pyproject.toml" | cksum)"
    if moved || ! supported "$venv/bin/python"; then
        [ ! -e "$venv" ] || echo ".venv was moved or is broken, so it is made again." >&2
        make_venv --clear
    fi
    [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    echo "Installing envs/$1.txt into .venv. This takes a minute or two, once." >&2
    "$venv/bin/python" -m pip --version >/dev/null 2>&1 || make_venv
    if ! "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
        --requirement "$pins" --editable "$root"; then
        echo "The installation failed. docs/workflow.md lists the platforms that lack wheels." >&2
        return 1
    fi
    # pip compiles the other packages, but not an editable one. Where Python writes no bytecode
    # itself, as in many containers, every job would otherwise compile it again.
    "$venv/bin/python" -m compileall -q "$root/src" || true
    echo "$wanted" >"$stamp"
}
