# Sourced by the other scripts. Makes .venv on first use, and again when the pins change.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv="$root/.venv"

find_python() {
    local candidate
    for candidate in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "GOALS needs Python 3.11 or later. Install it, or set PYTHON to its path." >&2
    return 1
}

# install NAME: the pins in envs/NAME.txt, and this package.
install() {
    local pins="$root/envs/$1.txt" stamp="$venv/installed-$1" wanted python
    wanted="$root $(cat "$pins" "$root/pyproject.toml" | cksum)"
    [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    echo "Installing envs/$1.txt into .venv. This takes a minute or two, once." >&2
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        python=$(find_python)
        "$python" -m venv "$venv"
    fi
    "$venv/bin/python" -m pip install --quiet --requirement "$pins" --editable "$root"
    echo "$wanted" >"$stamp"
}
