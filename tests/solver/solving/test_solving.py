import _thread
import json
import math
import threading
import time
from dataclasses import replace
from fractions import Fraction

import pytest
from exhaustive import fewest_stations, optimum, small_problem
from four_machines import BEST, POOR, PROBLEM, STATIONS, TWO_WAYS
from small_plants import plant, product, random_plant
from ucell.decomposition import warmup
from ucell.decomposition.model.ledger import FalseClaimError
from ucell.instances import Design, InputError, Station, read
from ucell.instances.model.audit import audit
from ucell.solver import Interrupted, evaluate, prepare, solve


def idle(search):
    """A method that finds nothing."""


def wait_for_the_end(search):
    search.offer(POOR)
    search.prove(1)
    while not search.deadline.passed:
        time.sleep(0.005)


def test_the_rack_plant_is_the_papers(capfd):
    result = solve("rack", engine="scip")
    assert (result.status, round(result.cost, 6), len(result.design.stations)) == ("optimal", 1.704, 6)
    assert {
        " ".join(sorted(c, key=int)): set(f) for c, f in zip(result.design.cells, result.families, strict=True)
    } == {
        "1 2 4 7 11 14 17": {"P1-4", "P10-14", "P15-19", "P20-23", "P60-67"},
        "3 5 9 10 13": {"P30-34", "P35-38"},
        "15 19 20 22 25 26 28 30": {"P39-42", "P43-44", "P45-47", "P48-51"},
        "6 18 21 23 27 29": {"P5-9", "P22-29"},
        "8 12 16 24 31": {"P52-55", "P56-59"},
    }
    assert [round(result.metrics[name], 3) for name in ("grouping_efficacy", "group_capability")] == [0.602, 0.939]
    assert repr(result) == "<Result of rack: optimal, cost 1.704, 5 cells, 6 stations>"
    assert capfd.readouterr() == ("", "")


def test_sequences_needs_17_moves(shared):
    result = solve(shared / "plants/sequences")
    assert (result.status, result.exact_cost) == ("optimal", 17)


@pytest.mark.parametrize("name", ["auto-parts", "machine-shop"])
def test_defaults_give_a_design_on_real_plants(shared, name):
    result = solve(shared / "plants" / name, gap=1, time_limit=120, threads=1)
    assert result.design and not audit(result.problem, result.design)


@pytest.mark.parametrize("seed", range(6))
def test_a_plant_and_its_problem_file_have_the_same_optimum(seed, tmp_path):
    source = random_plant(seed, types=6, products=6, roomy=True, cycle_time=30, max_cell_size=3, station_cost=9)
    prepare(source).problem.write(tmp_path / "problem.json")
    problem = read(tmp_path / "problem.json")
    assert solve(source).exact_cost == solve(problem).exact_cost == optimum(problem)


def test_every_bad_option_is_reported_at_once():
    with pytest.raises(InputError) as refusal:
        solve(PROBLEM, time_limit=math.nan, engine="cplex", gap=5, threads=0, seed=1.5, progress=True)
    assert [fault.place for fault in refusal.value.faults] == [
        *("time_limit", "engine", "gap", "threads", "seed", "progress")
    ]


@pytest.mark.parametrize(
    "bad",
    [
        {"time_limit": 0},
        {"time_limit": "60"},
        {"gap": -0.1},
        {"threads": True},
        {"seed": -1},
        {"method": "simplex"},
        {"method": "p-median"},
        {"start": [["a"]]},
        {"max_cel_size": 3},
        {"horizon": 10},
        {"source": 7},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        solve(**{"source": PROBLEM} | bad)


def test_settings_win_over_the_source():
    assert solve(PROBLEM, time_limit=math.inf).exact_cost == 1
    assert solve(PROBLEM, together="b,c").exact_cost == 10


def test_a_simple_obstacle_is_found_before_any_method_runs():
    result = solve(PROBLEM, cycle_time="0.5", method=lambda search: 1 / 0)
    assert (result.status, result.cost, result.bound) == ("infeasible", None, None)
    assert "cycle time" in result.reason


def test_a_time_out_is_never_a_proof():
    result = solve(PROBLEM, method=wait_for_the_end, time_limit=0.5)
    assert (result.status, result.cost, result.bound, result.interrupted) == ("feasible", 11, 1, False)
    assert solve(PROBLEM, method=idle).status == "unknown"


def test_a_method_that_ignores_the_deadline_is_left_behind_and_not_heard_again():
    release, finished, heard = threading.Event(), threading.Event(), []

    def stubborn(search):
        search.offer(POOR)
        release.wait()
        search.offer(BEST)
        finished.set()

    result = solve(PROBLEM, method=stubborn, time_limit=0.5, progress=heard.append)
    release.set()
    finished.wait()
    assert (result.status, result.design, [step.cost for step in heard]) == ("feasible", POOR, [11])


def test_stages_1_to_3_are_under_the_deadline_too(tmp_path):
    result = solve(random_plant(0, products=500, roomy=True), method=idle, time_limit=1e-6)
    assert (result.status, result.bound, result.preparation) == ("unknown", None, None)
    assert "stages 1-3" in result.reason
    for suffix in ("json", "html", "xlsx"):
        result.write(tmp_path / f"design.{suffix}")


def test_compiling_is_announced_and_comes_before_the_clock(monkeypatch):
    solve(PROBLEM)
    clock, heard, now = time.monotonic, [], [0]

    def compile_for_an_hour(announce):
        announce("Compiling.")
        now[0] = 3600

    monkeypatch.setattr(time, "monotonic", lambda: clock() + now[0])
    monkeypatch.setattr(warmup, "compile_kernels", compile_for_an_hour)
    result = solve(PROBLEM, progress=heard.append)
    assert (heard[0].remark, result.status) == ("Compiling.", "optimal")
    assert result.seconds < 3600


def test_a_plant_is_refused_before_compiling(monkeypatch):
    monkeypatch.setattr(warmup, "compile_kernels", lambda announce: 1 / 0)
    with pytest.raises(InputError, match="wrong unit"):
        solve("bikes", horizon="0.01")


def test_a_group_of_one_machine_gets_a_warning():
    assert prepare("bikes", apart="Welder").warnings == ()
    (warning,) = prepare("bikes", together="Saw; Welder#1; Welder").warnings
    assert 'changes nothing: "Saw", "Welder#1".' in warning


def test_ctrl_c_ends_a_loop_and_keeps_the_best_design():
    def interrupted(search):
        search.offer(POOR)
        _thread.interrupt_main()
        wait_for_the_end(search)

    with pytest.raises(KeyboardInterrupt) as stop:
        solve(PROBLEM, method=interrupted)
    assert isinstance(stop.value, Interrupted)
    result = stop.value.result
    assert (result.status, result.design, result.to_dict()["interrupted"]) == ("feasible", POOR, True)


def test_errors_of_the_method_and_of_the_listener_reach_the_caller():
    with pytest.raises(FalseClaimError):
        solve(PROBLEM, method=lambda search: search.offer(replace(BEST, stations=STATIONS[:1])))
    with pytest.raises(ZeroDivisionError):
        solve(PROBLEM, method=wait_for_the_end, progress=lambda step: 1 / 0)


def test_a_valid_start_is_never_made_worse():
    assert solve(PROBLEM, start=BEST, method=lambda search: search.offer(POOR)).design == BEST
    assert solve(PROBLEM, start=POOR, time_limit=1e-9).design == POOR
    assert solve(PROBLEM, start=POOR).exact_cost == 1


def test_a_start_that_cannot_be_beaten_is_kept_as_it_is():
    awkward = Design(BEST.cells[::-1], (Station(("a", "c")), Station(("d",), ("b",))))
    result = solve(PROBLEM, start=awkward)
    assert (result.status, result.design) == ("optimal", awkward)


@pytest.mark.parametrize("stations", [(), (Station(("a", "b", "c", "d")),)])
def test_the_cells_of_a_start_get_stations(stations):
    result = solve(PROBLEM, start=Design(POOR.cells, stations), method=idle)
    assert (set(map(frozenset, result.design.cells)), result.cost) == (set(map(frozenset, POOR.cells)), 11)
    assert len(result.remarks) == len(stations)


@pytest.mark.parametrize("cells", [(("a", "b", "c", "d"),), (("a", "b"), ("c", "x"))])
def test_a_start_with_invalid_cells_is_set_aside_with_a_remark(cells):
    result = solve(PROBLEM, start=Design(cells, STATIONS))
    assert (result.status, result.cost) == ("optimal", 1)
    assert "is not used" in result.remarks[0]


def test_campaigns_are_each_solved_and_added_up():
    result = solve(TWO_WAYS)
    assert [campaign.exact_cost for campaign in result.campaigns] == [8, 6]
    assert (result.status, result.exact_cost, result.exact_bound, result.design) == ("optimal", 14, 14, None)
    assert [campaign["products"] for campaign in result.to_dict()["campaigns"]] == [["P"], ["Q"]]
    assert result.tables["cells"].groupby("campaign").size().tolist() == [3, 3]
    assert evaluate(TWO_WAYS, [campaign.design for campaign in result.campaigns]).exact_cost == 14


def test_campaigns_share_the_deadline():
    shares = []
    solve(TWO_WAYS, time_limit=1000, method=lambda search: shares.append(search.deadline.remaining))
    assert shares == pytest.approx([500, 1000], rel=0.1)


def test_one_infeasible_campaign_makes_the_plant_infeasible():
    result = solve(TWO_WAYS, together="A,B,D")
    assert [campaign.status for campaign in result.campaigns] == ["optimal", "infeasible"]
    assert (result.status, result.cost, result.bound) == ("infeasible", None, None)


def test_the_design_file_and_the_tables_of_a_plant():
    result = solve(plant(product("P", 5, "A B"), product("Q", 2, "B A"), max_cell_size=1))
    saved = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert saved["backflow"] == [{"from": "B", "to": "A", "units": 2}]
    assert saved["cycles"] == {"remedy": "backflow", "size": 2, "least": True}
    assert saved["defaults"]["cycle_time"] == pytest.approx(100 / 7)
    assert sorted(saved["families"]) == [[], ["P", "Q"]]
    assert saved["metrics"]["group_capability"] == 0.5
    tables = result.tables
    assert tables["flows"]["cost"].sum() == saved["cost"] == 7
    assert tables["loads"]["load"].sum() == tables["stations"]["time"].sum() == 2
    assert tables["lots"]["work"].sum() == tables["machines"]["workload"].sum() == 14


def test_a_bound_short_of_a_proof_is_rounded_down():
    def method(search):
        search.offer(POOR)
        search.prove(Fraction(1, 10))

    assert Fraction(solve(PROBLEM, method=method).bound) <= Fraction(1, 10) < Fraction(0.1)


def test_evaluate_prices_a_design_and_claims_nothing_more():
    result = evaluate(PROBLEM, BEST)
    assert (result.status, result.cost, result.bound, result.design) == ("feasible", 1, None, BEST)


def test_evaluate_lists_every_broken_rule():
    with pytest.raises(InputError) as refusal:
        evaluate(PROBLEM, POOR, cycle_time="1.5")
    assert [fault.cause for fault in refusal.value.faults] == [
        f"station {number} is over the cycle time by 0.5" for number in (1, 2)
    ]
    with pytest.raises(InputError, match='"d" is in no cell'):
        evaluate(PROBLEM, Design((("a", "b"), ("c",))))
    with pytest.raises(InputError, match="one for each"):
        evaluate(TWO_WAYS, BEST)


@pytest.mark.parametrize("seed", range(0, 45, 3))
def test_evaluate_gives_cells_their_fewest_stations(seed):
    problem = small_problem(seed)
    ids = list(problem.times)
    cells = tuple(filter(None, (tuple(ids[::2]), tuple(ids[1::2]))))
    limits = replace(problem.limits, min_cells=1, max_cells=2, min_cell_size=1, max_cell_size=8)
    problem = replace(problem, limits=limits, together=(), apart=())
    result, fewest = evaluate(problem, Design(cells)), fewest_stations(problem, cells)
    if fewest <= limits.max_stations:
        assert len(result.design.stations) == fewest
    else:
        assert (result.status, result.design) == ("unknown", None)
