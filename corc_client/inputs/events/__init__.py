"""The events of a dispatch, and the orders in them, as users write them."""

from corc_client.inputs.events.description import describe_event
from corc_client.inputs.events.files import read_events
from corc_client.inputs.events.orders import parse_order, parse_slots
from corc_client.inputs.events.parsing import parse_events
from corc_client.inputs.events.times import parse_time

__all__ = ["describe_event", "parse_events", "parse_order", "parse_slots", "parse_time", "read_events"]
