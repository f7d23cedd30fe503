import contextlib
import signal
from types import SimpleNamespace
from unittest.mock import Mock, call

import pytest

from corc_client.api.solving import Service
from corc_client.cli import interrupts


def test_two_presses_get_through_but_no_echo_and_no_third(monkeypatch):
    handlers, clock, heard = {}, SimpleNamespace(), []
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)
    monkeypatch.setattr(interrupts, "time", clock)
    interrupts.Interrupts()
    for moment in (0, 0.001, 0.3, 0.6, 5, 20):
        clock.monotonic = lambda moment=moment: moment
        heard.append(moment)
        with contextlib.suppress(KeyboardInterrupt):
            handlers[signal.SIGINT](signal.SIGINT, None)
            heard.pop()
    assert heard == [0, 0.3, 20]


@pytest.mark.parametrize("again", [False, True])
def test_a_second_interrupt_cancels_at_once_and_the_plan_is_still_fetched(again):
    client = Mock()
    client.submit.return_value, client.watch.side_effect = "job", KeyboardInterrupt
    client.cancel.side_effect = [KeyboardInterrupt] * again + [SimpleNamespace(partitions=1)]
    assert Service(client).solve(None, None, None, None) is client.result.return_value
    assert client.cancel.mock_calls == [call("job")] + [call("job", at_once=True)] * again
