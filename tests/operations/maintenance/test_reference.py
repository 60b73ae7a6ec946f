"""The thesis's metro, and the roster that tells the models apart."""

import pytest

import geoflow
from tests.operations.maintenance.referee import Referee
from tests.operations.maintenance.rosters import REFERENCE, edited, load, read, rows, write

METRO, SMALL = load("metro4"), load("constructed")
ONE_DEPOT = METRO | {"depots": METRO["depots"][:1]}
TR01_DUE = edited(METRO, "units", "TR01", km_since_maintenance="69985")
CASES = {
    "M1": (METRO, {}),
    "M2": (ONE_DEPOT, {}),
    "M3": (ONE_DEPOT, {"max_changes": 1}),
    "M4": (edited(METRO, "hubs", None, shunt_min="10"), {}),
    "M5": (TR01_DUE, {}),
    "C1": (SMALL, {}),
    "C2": (edited(SMALL, "units", "U1", deadline="10:00"), {}),
    "C3": (edited(SMALL, "depots", None, capacity="1"), {}),
    "C4": (SMALL | {"transitions": rows("transitions", "A2,D2,")}, {}),
}
PLANS = [*read(REFERENCE / "metro4/expected_plans.csv"), *read(REFERENCE / "constructed/expected_plans.csv")]


@pytest.mark.parametrize("expected", PLANS, ids=lambda row: f"{row['case']}-{row['model']}")
def test_the_reference_plans_are_found(tmp_path, expected):
    (roster, settings), model = CASES[expected["case"]], expected["model"]
    referee = Referee(roster, model, **settings)
    summary = geoflow.maintain(write(tmp_path, roster), model=model, **settings).summary()
    assert referee.replay(summary) == tuple(
        int(expected[key]) for key in ("unserved", "cost", "arrival_sum_min")
    )
    assert (summary["status"], summary["gap"]) == ("optimal", None)
    if expected["optimal_plans"] == "1":
        ends = sorted(f"{row['unit_id']}:{(row['tasks'] or ['unserved'])[-1]}" for row in summary["urgent"])
        changes = sorted(f"{row['from_task']}>{row['to_task']}" for row in summary["swaps"])
        assert ends == expected["maintenance_tasks"].split()
        assert changes == expected["changed_transitions"].split()

    stepwise = geoflow.maintain(tmp_path, model="sequential", step_model=model, **settings).summary()
    assert (referee.replay(stepwise)[1], stepwise["status"]) == (
        int(expected["sequential_cost"]),
        "heuristic",
    )


@pytest.mark.parametrize("expected", PLANS[10:], ids=lambda row: f"{row['case']}-{row['model']}")
def test_the_referee_counts_as_many_plans_as_the_reference(expected):
    assert len(Referee(CASES[expected["case"]][0], expected["model"]).plans) == int(
        expected["plans_enumerated"]
    )


@pytest.mark.parametrize(
    ("roster", "options", "unit"),
    [(METRO, {}, "TR04"), (TR01_DUE, {}, "TR01"), (METRO, {"unit": "tr01"}, "TR01")],
)
def test_the_swap_trees_are_those_of_the_thesis(tmp_path, roster, options, unit):
    expected = [row for row in read(REFERENCE / "metro4/expected_swap_tree.csv") if row["unit_id"] == unit]
    geoflow.maintain(write(tmp_path, roster), model="tree", **options).to_csv(tmp_path / "tree.csv")
    keys = [key for key in expected[0] if key != "in_source"]
    assert [[row[key] for key in keys] for row in read(tmp_path / "tree.csv")] == [
        [row[key] for key in keys] for row in expected
    ]


def test_the_routes_to_a_depot_are_those_of_the_thesis(tmp_path):
    geoflow.maintain(REFERENCE / "metro4", model="tree", routes_from="S3.1").to_csv(tmp_path / "tree.csv")
    assert read(tmp_path / "tree-routes.csv") == read(REFERENCE / "metro4/expected_network_routes.csv")


def test_a_window_as_long_as_the_shunting_is_enough(tmp_path):
    def departures(shunt_min):
        folder = write(tmp_path, edited(METRO, "hubs", None, shunt_min=shunt_min))
        return list(geoflow.maintain(folder, model="tree").tree.departure)

    assert "05:22" in departures("1")
    assert "05:22" not in departures("2")
