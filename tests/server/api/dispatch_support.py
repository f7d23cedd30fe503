"""A small day for the tests of DispatchService."""

import numpy as np

import corc

HOUR = 3600


def create_town(stop_count=20):
    draws = np.random.default_rng(0).random((stop_count + 1, 3))
    opens = np.round((8 + 3 * draws[:, 2]) * HOUR)
    return corc.Instance.from_arrays(
        xy=np.round(1000 * draws[:, :2]),
        ids=["depot", *(f"stop-{index}" for index in range(stop_count))],
        demands=[0] + [1] * stop_count,
        windows=np.vstack(([0, 24 * HOUR], np.column_stack((opens, opens + 2 * HOUR))[1:])),
        service_durations=300,
        fleet=corc.Fleet([corc.VehicleType(8, 5, id="van", shift_start=8 * HOUR, shift_end=19 * HOUR)]),
        clock=corc.Clock(),
        rounding="nearest",
        name="town",
    )


def start_dispatch(client, instance=None):
    """The id of a new dispatch, and its plan. Its job is deleted."""
    job_id = client.submit(instance or create_town(), corc.Method(iterations=100))
    plan, dispatch_id = client.result(job_id, wait=True), client.create_dispatch(job_id)
    client.delete(job_id)
    return dispatch_id, plan


def create_order_event(stop_id):
    order = corc.OrderStop(stop_id, {"coordinates": [500, 500], "demands": 1}, {"phone": "123"})
    return corc.Event("order_added", time=7 * HOUR, order=(order,))
