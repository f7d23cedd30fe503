"""Shipments, pins, positions and stops that go together, from the user's own fields."""


def shipment_of(instance, stop):
    return instance.shipment[stop] if instance.shipment else ""


def keeps_ties(instance, vehicle, trips, finished):
    if not instance.shipment:
        return True
    stops = [stop for trip in trips for stop in trip]
    for number, trip in enumerate(trips, 1):
        aboard = set()
        for stop in (stop for stop in trip if instance.shipment[stop]):
            if (instance.type[stop] == "delivery") != (instance.shipment[stop] in aboard):
                return False
            aboard ^= {instance.shipment[stop]}
        if aboard and (finished or number < len(trips)):
            return False
    groups = {instance.together[stop] for stop in stops} - {""}
    if finished and any(group in groups and row not in stops for row, group in enumerate(instance.together)):
        return False
    ranks = [("first", "", "last").index(instance.position[stop]) for stop in stops]
    return ranks == sorted(ranks) and all(vehicle in instance.vehicle[stop] for stop in stops if instance.vehicle[stop])
