"""The entry point of corc."""

import sys

from corc_client.clusters.programs import begin_early
from corc_core.runtime.process import run_command


def main() -> None:
    begin_early(sys.argv[1:])
    run_command("corc_client.cli", "corc")


if __name__ == "__main__":
    main()
