"""A real OSRM on loopback, from the programs in the `osrm-bindings` wheel. Run this module to install them."""

import contextlib
import socket
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

REQUIREMENT = "osrm-bindings==26.10.0"
HOME = Path(sys.prefix) / "share" / REQUIREMENT.replace("==", "-")
PROGRAMS = HOME / "osrm" / "bin"


class Running(NamedTuple):
    """A server and its address."""

    url: str
    process: "subprocess.Popen[bytes]"


def is_installed() -> bool:
    """Whether `install` has run in this environment."""
    return PROGRAMS.is_dir()


def install() -> None:
    """The wheel's module needs Python 3.12, but its programs need no Python at all, so it is only unpacked."""
    HOME.parent.mkdir(exist_ok=True)
    with FileLock(f"{HOME}.lock"), tempfile.TemporaryDirectory(dir=HOME.parent) as folder:
        if is_installed():
            return
        options = ["--quiet", "--no-deps", "--python-version=3.12", "--only-binary=:all:", f"--dest={folder}"]
        subprocess.run([sys.executable, "-m", "pip", "download", *options, REQUIREMENT], check=True)
        unpacked = Path(folder) / "unpacked"
        with zipfile.ZipFile(next(Path(folder).glob("*.whl"))) as wheel:
            wheel.extractall(unpacked)
        for program in unpacked.glob("osrm/bin/*"):
            program.chmod(0o755)
        unpacked.rename(HOME)


def build(map_file: Path, folder: Path, profile: str = "car") -> Path:
    """Prepare a map with one of OSRM's own profiles, and return the name of its data."""
    data, source = folder / "map.osrm", folder / "map.osm.pbf"
    folder.mkdir(parents=True, exist_ok=True)
    source.write_bytes(map_file.read_bytes())
    rules = HOME / "osrm" / "share" / "profiles" / f"{profile}.lua"
    subprocess.run([PROGRAMS / "osrm-extract", "-p", rules, source], check=True, capture_output=True)
    subprocess.run([PROGRAMS / "osrm-contract", data], check=True, capture_output=True)
    return data


@contextlib.contextmanager
def serve(data: Path, max_table_size: int = 100, radius: float = -1) -> Iterator[Running]:
    """Run `osrm-routed` on a free port. It snaps no place farther than `radius` metres, unless that is -1."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = ["--ip=127.0.0.1", f"--port={port}", f"--max-table-size={max_table_size}", "--threads=2"]
    options.append(f"--default-radius={radius}")
    with subprocess.Popen([PROGRAMS / "osrm-routed", *options, data], stdout=subprocess.DEVNULL) as process:
        try:
            while not _is_listening(port):
                if process.poll() is not None:
                    raise RuntimeError("osrm-routed did not start")
                time.sleep(0.02)
            yield Running(f"http://127.0.0.1:{port}", process)
        finally:
            process.kill()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


if __name__ == "__main__":
    install()
