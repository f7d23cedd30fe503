"""Seeded requests for VROOM's plan mode."""

import numpy as np

LOCATION_COUNT = 7


def generate_plan_request(seed, *, is_regular):
    """Return a request whose steps are in random order, so that every kind of violation occurs.

    VROOM 1.15 misses the optimum of some routes: it can cut its search horizon off at the first window's start or the
    last one's end, and counts travel twice after a break with a forced time. A regular request avoids both: each shift
    starts at 0, forced times are within it, and breaks have none.
    """
    random = np.random.default_rng(seed)
    epoch = 1_800_000_000 if seed % 5 == 0 and not is_regular else 0
    window_rate, forced_rate = random.choice([0.3, 0.8]), random.choice([0, 0, 0.1, 0.25])

    def draw(high, *shape):
        return random.integers(0, high, shape).tolist()

    def sample_keys(rate=0.5, **keys):
        return {key: value for key, value in keys.items() if random.random() < rate}

    def generate_windows(count):
        edges = epoch + np.sort(random.choice(9000, 2 * count, replace=False))
        return edges.reshape(-1, 2).tolist()

    def generate_matrix():
        size = LOCATION_COUNT
        has_diagonal = seed % 4 == 1
        return (random.integers(20, 900, (size, size)) * (has_diagonal | ~np.eye(size, dtype=bool))).tolist()

    def generate_task(task_id):
        keys = sample_keys(setup=draw(90), service=draw(400), description=f"task {task_id}")
        keys |= sample_keys(window_rate, time_windows=generate_windows(1 + draw(3)))
        return {"id": task_id, "location_index": draw(LOCATION_COUNT), **keys}

    def generate_break(break_id):
        keys = sample_keys(0.7, time_windows=generate_windows(1)) | sample_keys(description="rest")
        return {"id": break_id, "service": 1 + draw(500), **keys}

    def generate_vehicle(vehicle_id, tasks):
        breaks = [generate_break(break_id) for break_id in range(draw(4))]
        steps = tasks + [{"type": "break", "id": each["id"]} for each in breaks if random.random() < 0.8]
        steps = [{"type": "start"}, *(steps[index] for index in random.permutation(len(steps))), {"type": "end"}]
        shift_end = 2000 + draw(8000)
        for index, step in enumerate(steps):
            if random.random() < forced_rate and not (is_regular and step["type"] == "break"):
                keys = ["service_before", "service_at", "service_after"][: 1 if step["type"] == "end" else 3]
                step[str(random.choice(keys))] = epoch + (time := 900 * index + draw(1500))
                shift_end = max(shift_end, time)
        profile = "bike" if vehicle_id else "car"
        costs = sample_keys(fixed=draw(99)) | (sample_keys(per_hour=1800, per_km=300) if profile == "car" else {})
        return {
            **{"id": vehicle_id, "profile": profile, "capacity": [6, 8], "breaks": breaks, "costs": costs},
            **(sample_keys(0.8, start_index=draw(3), end_index=draw(3)) or {"start_index": 0}),
            **sample_keys(skills=[1], time_window=generate_windows(1)[0]),
            **sample_keys(0.3, max_tasks=draw(5), max_travel_time=draw(3000), speed_factor=0.6 + draw(10) / 10),
            **(sample_keys(0.3, max_distance=draw(3000)) if profile == "car" else {}),
            **({"time_window": [0, shift_end]} if is_regular else {}),
            "steps": steps if tasks else [],
        }

    jobs = [
        generate_task(job_id) | sample_keys(delivery=draw(4, 2), pickup=draw(4, 2), skills=[1], priority=draw(9))
        for job_id in range(2 + draw(7))
    ]
    shipments = [
        {"pickup": generate_task(20 + index), "delivery": generate_task(30 + index), "amount": draw(4, 2)}
        for index in range(draw(3))
    ]
    tasks = [{"type": "job", "id": job["id"]} for job in jobs]
    tasks += [{"type": kind, "id": shipment[kind]["id"]} for shipment in shipments for kind in ("pickup", "delivery")]
    owners = [0, *random.choice(3, len(tasks) - 1, p=[0.6, 0.3, 0.1])]
    vehicles = [
        generate_vehicle(vehicle_id, [task for task, owner in zip(tasks, owners, strict=True) if owner == vehicle_id])
        for vehicle_id in range(2)
    ]
    matrices = {name: {"durations": generate_matrix(), "distances": generate_matrix()} for name in ("car", "bike")}
    matrices["bike"]["costs"] = generate_matrix()
    return {"vehicles": vehicles, "jobs": jobs, "shipments": shipments, "matrices": matrices, "options": {"c": True}}
