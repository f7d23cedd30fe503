"""A real corc-web on loopback, and a real browser."""

import contextlib
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

import urllib3
from playwright.sync_api import Browser, sync_playwright

from scripts.cluster import command, environment, wait_until

_QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")


class Web:
    def __init__(self, folder: Path, *arguments: object, needs_worker: bool = True, **env: str) -> None:
        self.url, self.link, self.token = "http://127.0.0.1:0", "", env.get("CORC_TOKEN", "")
        self._folder, self._arguments, self._env = folder, arguments, environment(**env)
        self._ready_path = "/health" if needs_worker else "/"
        self._http = urllib3.PoolManager(retries=False, timeout=120)

    def __enter__(self) -> Self:
        """It can be entered again, and then has the same address and state."""
        place = (f"--listen={self.url.removeprefix('http://')}", f"--state-dir={self._folder / 'state'}")
        with (self._folder / "log.txt").open("a") as log:
            words = command("corc_web", *place, *self._arguments)
            self.process = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=log, text=True, env=self._env)
        assert self.process.stdout
        self.url, self.link = (self.process.stdout.readline().split()[-1] for _ in range(2))
        self.token = self.token or (self._folder / "state" / "token").read_text().strip()
        wait_until(lambda: self.call("GET", self._ready_path).status == 200, 200)
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        self.process.communicate()

    @property
    def log(self) -> str:
        return (self._folder / "log.txt").read_text()

    def call(
        self, method: str, path: str, headers: dict[str, str] | None = None, **content: Any
    ) -> urllib3.BaseHTTPResponse:
        """With its own token, unless there are `headers`."""
        own = {"Authorization": f"Bearer {self.token}"}
        return self._http.request(method, self.url + path, headers=own if headers is None else headers, **content)


def chromium_path() -> str | None:
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    flags = ["--no-first-run", *(f"--disable-{feature}" for feature in _QUIET)]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=flags)
