"""Generate the Python stubs from protos/. With --check, fail if the shipped ones differ."""

import sys
import tempfile
from pathlib import Path

from grpc_tools import protoc

ROOT = Path(__file__).resolve().parent.parent
STUBS = ROOT / "corc_core" / "stubs"
WELL_KNOWN_PROTOS = Path(protoc.__file__).parent / "_proto"


def generate() -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        outputs = [f"--{kind}_out={folder}" for kind in ("python", "pyi", "grpc_python")]
        sources = sorted(map(str, (ROOT / "protos").rglob("*.proto")))
        if protoc.main(["protoc", f"-I{ROOT / 'protos'}", f"-I{WELL_KNOWN_PROTOS}", *outputs, *sources]):
            sys.exit("protoc failed")
        return {
            path.name: path.read_text(encoding="utf-8").replace("from corc.v1 import", "from corc_core.stubs import")
            for path in Path(folder).rglob("*_pb2*")
            if path.name != "model_pb2_grpc.py"
        }


def main() -> None:
    wanted = generate()
    shipped = {path.name: path.read_text(encoding="utf-8") for path in STUBS.glob("*_pb2*")}
    if "--check" in sys.argv:
        if shipped != wanted:
            sys.exit("The stubs are out of date. Run: python scripts/generate_stubs.py")
        print("The stubs are current.")
        return
    for name in shipped.keys() - wanted.keys():
        (STUBS / name).unlink()
    for name, text in wanted.items():
        (STUBS / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
