"""Ways to cut an instance into partitions."""

from corc_server.partitions.partitioners.clustering import capacity_constrained
from corc_server.partitions.partitioners.geometric import grid, random, sweep
from corc_server.partitions.partitioners.protocol import Partitioner, Territory
from corc_server.partitions.partitioners.routes import by_routes

__all__ = ["PARTITIONERS", "Partitioner", "Territory"]

PARTITIONERS: dict[str, Partitioner] = {
    "routes": by_routes,
    "grid": grid,
    "sweep": sweep,
    "cc": capacity_constrained,
    "random": random,
}
