"""The entry point of corc-worker."""

from corc_core.runtime.process import run_command


def main() -> None:
    run_command("corc_worker.command", "corc-worker")


if __name__ == "__main__":
    main()
