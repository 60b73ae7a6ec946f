"""Small random rosters, against a search through every plan."""

import pytest

import geoflow
from tests.operations.maintenance.referee import Referee
from tests.operations.maintenance.rosters import random_roster, write

MODELS = ("transition", "interchange")


@pytest.mark.parametrize("model", MODELS)
def test_the_exact_models_find_the_best_of_all_plans(tmp_path, model):
    scores = []
    for seed in range(70):
        roster, settings = random_roster(seed)
        summary = geoflow.maintain(write(tmp_path, roster), model=model, **settings).summary()
        referee = Referee(roster, model, **settings)
        scores.append(referee.best())
        assert (referee.replay(summary), summary["status"]) == (scores[-1], "optimal"), seed
    assert sum(cost > 0 for _, cost, _ in scores) > 28
    assert sum(unserved > 0 for unserved, _, _ in scores) > 12


@pytest.mark.parametrize("model", MODELS)
def test_each_sequential_step_is_the_best_given_the_steps_before(tmp_path, model):
    for seed in range(200, 220):
        roster, settings = random_roster(seed)
        summary = geoflow.maintain(
            write(tmp_path, roster), model="sequential", step_model=model, **settings
        ).summary()
        referee = Referee(roster, model, **settings)
        referee.replay(summary)
        ends = referee.ends(summary)
        order = sorted(ends, key=lambda unit: (-float(referee.units[unit]["km_since_maintenance"]), unit))
        for count in range(1, len(order) + 1):
            units = order[:count]
            taken = referee.best(units, {unit: ends[unit] for unit in units})
            assert taken == referee.best(units, {unit: ends[unit] for unit in units[:-1]}), seed
        assert summary["cost"] == pytest.approx(taken[1], abs=1e-5)


@pytest.mark.parametrize("model", MODELS)
def test_a_plan_cut_short_can_be_run_and_its_bound_holds(tmp_path, model):
    cut_short = 0
    for seed in range(300, 325):
        roster, settings = random_roster(seed)
        summary = geoflow.maintain(write(tmp_path, roster), model=model, time_limit_s=0, **settings).summary()
        referee = Referee(roster, model, **settings)
        score, best = referee.replay(summary), referee.best()
        if gap := summary["gap"]:
            cut_short += 1
            level = ["unserved", "cost", "arrival_sum_min"].index(gap["objective"])
            assert summary["status"] == "time_limit"
            assert score[:level] == best[:level]
            assert gap["bound"] - 1e-5 <= best[level] <= score[level] == pytest.approx(gap["value"], abs=1e-5)
        else:
            assert score == best
    assert cut_short > 7
