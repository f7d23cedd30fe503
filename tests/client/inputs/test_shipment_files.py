"""The benchmarks' formats for shipments, and ties that cannot hold."""

import pytest

import corc

LI_LIM = "3 20 1\n0 0 0 0 0 99 0 0 0\n1 3 4 -7 10 60 2 2 0\n2 0 4 7 0 50 2 0 1\n"
CORDEAU = "3 2 80 20 30\n0 0 0 0 0 0 99\n1 0 4 2 7 0 50\n2 3 4 2 -7 10 60\n3 0 0 0 0 0 99\n"
SARTORI = (
    "NAME: a\nTYPE: PDPTW\nSIZE: 3\nCAPACITY: 20\nNODES\n0 41.0 2.0 0 0 99 0 0 0\n1 41.1 2.0 7 0 50 2 0 2\n"
    "2 41.1 2.1 -7 10 60 2 1 0\nEDGES\n0 4 9\n9 0 3\n5 9 0\nEOF\n"
)


@pytest.mark.parametrize(("text", "order"), [(LI_LIM, "21"), (CORDEAU, "12"), (SARTORI, "12")])
def test_each_is_told_by_its_content_and_only_pickup_first_is_valid(tmp_path, text, order):
    (tmp_path / "day.txt").write_text(text)
    instance, verdicts = corc.read_instance(tmp_path / "day.txt"), []
    for stops in (order, order[::-1]):
        (tmp_path / "plan.sol").write_text(f"Route #1: {' '.join(stops)}\n")
        verdicts.append(corc.check(instance, tmp_path / "plan.sol"))
    assert (verdicts[0].valid, verdicts[0].plan.distance) == (True, 12)
    assert "shipment" in {each.rule for each in verdicts[1].violations}
    assert (instance.max_ride is not None) == (text == CORDEAU)


@pytest.mark.parametrize(
    ("columns", "rows", "cause"),
    [
        ("shipment,type", ["s,pickup", ","], "line 3.*deliver"),
        ("vehicle,together", ["carl,", ","], "line 3.*carl"),
        ("vehicle,together", ["ann,x", "bob,x"], "line"),
    ],
)
def test_a_tie_that_cannot_hold_names_its_row(tmp_path, columns, rows, cause):
    (path := tmp_path / "stops.csv").write_text(
        f"id,x,y,demand,{columns}\ndepot,0,0,0,,\na,1,0,1,{rows[0]}\nb,2,0,1,{rows[1]}\n"
    )
    with pytest.raises(corc.InputError, match=cause):
        corc.read_instance(path, fleet=[{"id": "ann", "capacity": 5}, {"id": "bob", "capacity": 5}])
