# Sourced by scripts/corc and scripts/test: makes .venv if it is missing, and keeps it up to date.
root=$(cd "$(dirname "$0")/.." && pwd)
venv=$root/.venv
# Each solve starts several interpreters, and without bytecode each would compile every module again.
unset PYTHONDONTWRITEBYTECODE

find_python() {
  for candidate in "${PYTHON:-python3}" python3.13 python3.12 python3.11 python; do
    if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      echo "$candidate"
      return
    fi
  done
  echo "CoRC needs Python 3.11 or newer. Install it, or set PYTHON to its path." >&2
  return 1
}

# install NAME PIP_ARGUMENTS...: runs pip unless it has already done so for these dependencies.
install() {
  stamp=$venv/installed-$1
  shift
  wanted="$root $(cat "$root/pyproject.toml" "$root/requirements-dev.lock" | cksum)"
  [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
  echo "Setting up $venv; this takes a minute, once." >&2
  if [ ! -x "$venv/bin/pip" ]; then
    python=$(find_python)
    "$python" -m venv "$venv"
  fi
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2
  echo "$wanted" >"$stamp"
}
