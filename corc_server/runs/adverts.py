"""What agents are told about each partition."""

from corc_core.protocol.messages import Advert
from corc_server.partitions.broker import Broker
from corc_server.partitions.ledger import Ledger, Partition
from corc_server.partitions.operations import centre


class Advertiser:
    """Turns the ledger's changes into adverts for the `broker`."""

    def __init__(self, ledger: Ledger) -> None:
        self.broker = Broker()
        self._ledger = ledger
        self._settled = False

    def publish(self, settled: bool) -> None:
        """Advertise what has changed. `settled` is part of every advert, so when it turns, all have."""
        changed = self._ledger.take_changes()
        if settled != self._settled:
            changed, self._settled = [*changed, *self._ledger.partitions], settled
        for partition_id in changed:
            partition = self._ledger.partitions.get(partition_id)
            self.broker.publish(partition_id, self._advert(partition) if partition else None)

    def _advert(self, partition: Partition) -> Advert:
        holding, phi = partition.holding, partition.holding.phi
        x, y = centre(holding, self._ledger.layout).tolist()
        reserved, resting = partition.reserved_for is not None, holding.declines_by_choice or self._settled
        return Advert(partition.id, partition.version, partition.owner, phi, x, y, partition.solved, reserved, resting)
