"""Passes adverts on: to each worker once, in batches, the latest only."""

from corc_core.protocol.messages import Advert


class Broker:
    def __init__(self) -> None:
        # In order of their last change. `None` marks a partition that has retired.
        self._latest: dict[int, tuple[int, Advert | None]] = {}
        self._sequence = 0
        self._heard: dict[int, int] = {}

    def publish(self, partition: int, advert: Advert | None) -> None:
        if partition in self._latest and self._latest[partition][1] == advert:
            return
        self._sequence += 1
        self._latest.pop(partition, None)
        self._latest[partition] = (self._sequence, advert)

    def news_for(self, worker: int) -> tuple[list[Advert], list[int]]:
        """The adverts that `worker` has not heard, and the partitions that have retired since it last did."""
        heard, self._heard[worker] = self._heard.get(worker, 0), self._sequence
        adverts, retired = [], []
        for partition, (sequence, advert) in reversed(self._latest.items()):
            if sequence <= heard:
                break
            if advert is None:
                retired.append(partition)
            else:
                adverts.append(advert)
        return adverts, retired

    def forget(self, worker: int) -> None:
        self._heard.pop(worker, None)
