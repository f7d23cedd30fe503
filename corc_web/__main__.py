"""The entry point of corc-web."""

from corc_core.runtime.process import run_command


def main() -> None:
    run_command("corc_web.command", "corc-web")


if __name__ == "__main__":
    main()
