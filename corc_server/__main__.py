"""The entry point of corc-server."""

from corc_core.runtime.process import run_command


def main() -> None:
    run_command("corc_server.command", "corc-server")


if __name__ == "__main__":
    main()
