#!/usr/bin/env bash
# Set up .venv in the current folder, unless it is sound and up to date.
#
# Usage: setup_venv.sh [PYTHON]    Without PYTHON, any supported Python will do.
set -euo pipefail

supported=$(dirname "$0")/supported.py
python=.venv/bin/python
# This file lists what .venv held after the last set-up. The function `describe` writes the list.
record=.venv/ready

asked=${1:-}
if [[ -n $asked ]]; then
    # A name such as python3.12 may be a launcher, so ask for the program behind it.
    asked=$("$asked" -I -c 'import sys; print(sys.executable)') || {
        echo "error: PYTHON=$1 cannot be run" >&2
        exit 1
    }
fi

# Print the full path of .venv, its Python, and each of its programs and packages, one a line.
describe() (
    cd .venv
    pwd -P
    bin/python -V
    printf '%s\n' bin/* lib/*/site-packages/* | grep -v __pycache__
)

has_the_asked_python() {
    [[ -z $asked || $asked -ef $python ]]
}

has_a_usable_python() {
    has_the_asked_python && $python -I "$supported" $python &>/dev/null
}

# .venv is sound if `describe` still prints every recorded line. So the user may add a package, but
# moving the folder, upgrading Python or losing a package makes .venv unsound.
is_sound() {
    [[ -s $record ]] || return 1
    has_the_asked_python || return 1
    local lost
    # comm -23 prints the lines that only its first input has.
    lost=$(comm -23 <(sort $record) <(describe 2>&1 | sort))
    [[ -z $lost ]]
}

is_up_to_date() {
    [[ ! requirements.lock -nt $record && ! pyproject.toml -nt $record ]]
}

create() {
    local base
    base=$("${asked:-python3}" -I "$supported" ${asked:+"$asked"})
    "$base" -m venv --clear .venv
}

# The scripts in .venv/bin hold the full path of .venv, which is wrong after a move. So pip and uv
# must be reinstalled too.
renew_installers() {
    $python -m pip uninstall -q -y pip uv 2>/dev/null || true
    $python -m venv .venv
}

# uv is several times faster. pip is the fallback, because it reads a machine's own package settings.
install() {
    $python -m pip install -q --disable-pip-version-check -c requirements.lock uv
    $python -m uv pip install -q --compile-bytecode --python $python "$@" ||
        $python -m pip install -q "$@"
}

if is_sound && is_up_to_date; then
    exit 0
fi

echo "Setting up .venv"
if ! has_a_usable_python; then
    create
    install -r requirements.lock -e .
elif is_sound; then
    install -r requirements.lock -e .
else
    # Without the record, an interrupted repair is never taken for a finished one.
    rm -f $record
    renew_installers
    install --force-reinstall -r requirements.lock -e .
fi
describe >$record
