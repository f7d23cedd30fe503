"""Run by test_storage.py, on a small disk of its own."""

import secrets
import sys
from pathlib import Path

from corc_client.connection.app_days import AppClient
from corc_core.protocol.app_days import DayChange, DayCreation
from scripts.cluster import Cluster
from tests.small_disk import fill_disk

disk = Path(sys.argv[1])
# The second is larger than the reserve.
sizes = {"small day": 1 << 20, "large day": 20 << 20, "kept day": 1 << 20}
with Cluster(disk, "--insecure") as cluster, AppClient(cluster.start_server().address) as client:
    for name, size in sizes.items():
        client.save_day(DayChange("", 1, [b"{}"], b"{}", name, {"rows": secrets.token_bytes(size)}, DayCreation()))
    for day in client.list_days()[1:]:
        fill_disk(disk)
        client.delete_dispatch(day.summary.id)
    content = b"".join(path.read_bytes() for path in (disk / "state").glob("jobs.sqlite*"))
    listed = [day.summary.name for day in client.list_days()]
    print([name for name in sizes if name.encode() in content], listed, len(content) >> 20)
