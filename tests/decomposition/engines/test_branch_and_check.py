import itertools
import math
import os
import random
import signal
from functools import cache

import numpy as np
import pytest
from exhaustive import small_problem
from ucell.decomposition.engines.choice import Engines
from ucell.decomposition.engines.program import Program, Referee, Row, Variable
from ucell.decomposition.engines.relay import Relay
from ucell.decomposition.model.search import Search
from ucell.decomposition.runtime.deadline import Deadline


@pytest.fixture(params=["gurobi", "scip"])
def engines(request):
    with Engines(Search(small_problem(0), Deadline(math.inf), engine=request.param)) as engines:
        yield engines


def holds(row, point):
    return (
        row.lower - 1e-6
        <= sum(c * point[v] for v, c in zip(row.variables, row.coefficients, strict=True))
        <= row.upper + 1e-6
    )


def price(program, point):
    return sum(variable.cost * value for variable, value in zip(program.variables, point, strict=True))


def no_good(point):
    return Row(range(len(point)), [1 if value else -1 for value in point], upper=sum(point) - 1)


class Picky(Referee):
    """Accepts only the points that it is given, or all."""

    def __init__(self, allowed=None):
        self.allowed, self.seen, self.accepted, self.bounds = allowed, [], [], []

    def check(self, values):
        point = tuple(values)
        self.seen.append(point)
        if self.allowed is not None and point not in self.allowed:
            return [no_good(point)]
        self.accepted.append(point)
        return []

    def observe(self, bound):
        self.bounds.append(bound)


def small_program(rng):
    """Few distinct costs and coefficients, so that symmetry and dominance abound."""
    count = rng.randint(1, 6)
    program = Program([Variable(rng.choice([-1, 0, 0, 1, 1, 2.5])) for _ in range(count)])
    for _ in range(rng.randint(0, 3)):
        members = rng.sample(range(count), rng.randint(1, count))
        sides = rng.choice([(1, 1), (1, math.inf), (-math.inf, 2), (1, 3)])
        program.rows.append(Row(members, [rng.choice([1, 1, 1, 2]) for _ in members], *sides))
    return program


@pytest.mark.parametrize("lazy", [True, False])
def test_the_best_accepted_point_is_found(engines, lazy):
    for seed in range(60):
        rng = random.Random(seed)
        program = small_program(rng)
        points = itertools.product((0, 1), repeat=len(program.variables))
        valid = [point for point in points if all(holds(row, point) for row in program.rows)]
        share, cutoff = rng.choice([0, 0.1, 0.5]) if lazy else 1, rng.choice([math.inf, math.inf, 0.75])
        referee = Picky({point for point in valid if rng.random() < share})
        best = min([cutoff, *(price(program, point) for point in referee.allowed)])

        outcome = engines.solve(program, referee, Deadline(60), cutoff=cutoff, lazy=lazy)

        assert (outcome.finished, outcome.bound) == (True, best), seed
        assert min([cutoff, *(price(program, point) for point in referee.accepted)]) == best
        assert set(referee.seen) <= set(valid)
        assert len(set(referee.seen)) == len(referee.seen)
        assert all(bound <= best + 1e-6 for bound in referee.bounds)


def knapsacks(seed=1, count=24):
    """Needs branching on either engine."""
    rng = random.Random(seed)
    weights = [[rng.randint(50, 99) for _ in range(count)] for _ in range(4)]
    program = Program([Variable(-sum(column) - rng.randint(0, 30)) for column in zip(*weights, strict=True)])
    program.rows += [Row(range(count), row, upper=sum(row) // 2) for row in weights]
    return program


@cache
def knapsacks_optimum():
    """By listing both halves of the variables."""
    program = knapsacks()
    table = np.array([[variable.cost for variable in program.variables], *(row.coefficients for row in program.rows)])
    choices = np.array(list(itertools.product((0, 1), repeat=12)))
    first, second = choices @ table[:, :12].T, choices @ table[:, 12:].T
    room = np.array([row.upper for row in program.rows])
    fitting = (half[0] + second[(second[:, 1:] <= room - half[1:]).all(axis=1), 0] for half in first)
    return min(costs.min(initial=0) for costs in fitting)


@pytest.mark.parametrize("callback", ["check", "separate", "suggest", "observe"])
@pytest.mark.parametrize("lazy", [True, False])
def test_an_exception_in_a_callback_ends_the_search_and_is_raised(engines, callback, lazy, capfd):
    calls = []

    def fail(*_):
        calls.append(callback)
        raise ZeroDivisionError("from the referee")

    with pytest.raises(ZeroDivisionError, match="from the referee"):
        engines.solve(knapsacks(), type("Failing", (Referee,), {callback: fail})(), Deadline(60), lazy=lazy)
    assert calls == [callback]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("rejections", [1, 2, 5])
def test_a_candidate_rejected_as_the_search_stops_is_not_taken_for_a_solution(engines, rejections):
    deadline = Deadline(60)

    class Stopping(Picky):
        def check(self, values):
            if len(self.seen) + 1 == rejections:
                deadline.stop()
            return super().check(values)

    program = Program([Variable(2**k) for k in range(6)])
    referee = Stopping({(1,) * 6})
    outcome = engines.solve(program, referee, deadline)
    assert not outcome.finished
    assert outcome.bound <= min(set(range(64)) - {price(program, point) for point in referee.seen})


@pytest.mark.parametrize("lazy", [True, False])
def test_a_stopped_search_reports_no_false_bound(engines, lazy):
    deadline = Deadline(60)

    class Satisfied(Picky):
        def check(self, values):
            if self.bounds:
                deadline.stop()
            return super().check(values)

    referee = Satisfied()
    outcome = engines.solve(knapsacks(), referee, deadline, lazy=lazy)
    assert not outcome.finished
    assert max(*referee.bounds, outcome.bound) <= knapsacks_optimum() + 1e-6


def test_a_candidate_that_comes_again_is_cut_again_without_asking():
    referee = Picky(set())
    relay = Relay(Program([Variable(1), Variable(1)]), referee, math.inf)
    assert relay.check(np.array([1.0, 0.0])) == relay.check(np.array([1 - 1e-7, -1e-7])) == [no_good((1, 0))]
    assert referee.seen == [(1, 0)]


def test_a_row_without_variables_rejects_everything(engines):
    class Never(Referee):
        def check(self, values):
            return [Row([], [], lower=1)]

    assert engines.solve(knapsacks(), Never(), Deadline(60))[:2] == (True, math.inf)


def test_no_gap_is_left_beside_a_large_constant(engines):
    program = knapsacks()
    program.add(Variable(10**8, 1, 1))
    outcome = engines.solve(program, Referee(), Deadline(60), lazy=False)
    assert outcome[:2] == (True, pytest.approx(10**8 + knapsacks_optimum(), abs=0.01))


@pytest.mark.parametrize("lazy", [True, False])
def test_what_is_just_under_the_cutoff_is_found_although_the_costs_share_a_large_factor(engines, lazy):
    program = Program([Variable(10**6) for _ in range(4)], [Row(range(4), [1] * 4, lower=2)])
    outcome = engines.solve(program, Referee(), Deadline(60), cutoff=2 * 10**6 + 0.25, lazy=lazy)
    assert outcome[:2] == (True, pytest.approx(2 * 10**6, abs=0.01))


def test_separated_rows_reach_the_relaxation(engines):
    """The row is not valid, so that its effect shows. It names a variable that presolving removes."""
    program = knapsacks()
    twin = program.add(Variable())
    program.rows.append(Row([0, twin], [1, -1], 0, 0))
    row = Row([twin, *range(1, 24)], [1] * 24, upper=3)

    class Separating(Picky):
        def separate(self, values):
            self.seen.append(values[:24].sum())
            return [] if holds(row, values) else [row]

    referee = Separating()
    outcome = engines.solve(program, referee, Deadline(60), lazy=False)
    assert outcome.finished
    assert outcome.nodes <= 1 < engines.solve(program, Referee(), Deadline(60), lazy=False).nodes


def test_a_suggestion_is_checked_and_kept(engines):
    """One point among 2^50 meets these equations, and one node does not find it."""
    rng = random.Random(3)
    planted = np.array([rng.randint(0, 1) for _ in range(50)], float)
    weights = [[rng.randrange(100) for _ in planted] for _ in range(6)]
    rows = [Row(range(50), row, row @ planted, row @ planted) for row in weights]
    program = Program([Variable(1 + rng.random()) for _ in planted], rows)
    waiting = [planted]

    class Suggesting(Picky):
        def suggest(self):
            return waiting.pop() if waiting else None

    for referee, accepted in ((Picky(), []), (Suggesting(), [tuple(planted)])):
        outcome = engines.solve(program, referee, Deadline(60), nodes=1)
        assert (outcome.finished, referee.accepted) == (False, accepted)
        assert 0 < outcome.bound < price(program, planted)


def test_continuous_variables_alone_are_refereed_too(engines):
    class AtLeastHalf(Referee):
        def check(self, values):
            return [Row([0], [1], lower=0.5)] if values[0] < 0.49 else []

    outcome = engines.solve(Program([Variable(3, integer=False)]), AtLeastHalf(), Deadline(60))
    assert outcome[:2] == (True, pytest.approx(1.5))


def test_an_unbounded_program_is_no_proof(engines):
    program = Program([Variable(-1, upper=math.inf), Variable(0, upper=math.inf)], [Row([0, 1], [1, -1], upper=0)])
    assert engines.solve(program, Referee(), Deadline(60), lazy=False)[:2] == (False, -math.inf)


def test_a_deadline_that_has_passed_proves_nothing(engines):
    assert engines.solve(knapsacks(), Referee(), Deadline(0)) == (False, -math.inf, 0, 0, 0, None)


def test_a_run_repeats_exactly(engines):
    referees = Picky(), Picky()
    first, second = (engines.solve(knapsacks(count=16), referee, Deadline(60)) for referee in referees)
    assert (first, referees[0].seen) == (second, referees[1].seen)


@pytest.mark.skipif(os.name != "posix", reason="sends itself a signal")
def test_ctrl_c_in_an_inner_model_ends_the_outer_one_too(engines, capfd):
    deadline, pressed = Deadline(60), []

    class Pressing(Referee):
        def check(self, values):
            if not pressed:
                pressed.append(True)
                os.kill(os.getpid(), signal.SIGINT)
            return [no_good(tuple(values))]

    class Nesting(Referee):
        def check(self, values):
            engines.solve(knapsacks(), Pressing(), deadline)
            return [no_good(tuple(values))]

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            engines.solve(knapsacks(), Nesting(), deadline)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert deadline.flag[0]
    assert capfd.readouterr() == ("", "")
