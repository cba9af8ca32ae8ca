"""Plans to save operators: a type's work is gathered on its first machines, so that light ones can share one."""

from fractions import Fraction

from .network import RoutingNetwork

Plan = tuple[Fraction, ...]  # the share of an operator that each machine may take

_GRAIN = 10_000  # shares are simple fractions, so that the limits made from them stay short


def pairing_plans(network: RoutingNetwork) -> list[Plan]:
    """No limit at all, and then plans for more and more pairs: the lightest machines, each with one of the heaviest."""
    loads = _gathered(network)
    lightest = sorted(range(len(loads)), key=lambda machine: loads[machine])
    plans = {(Fraction(1),) * len(loads): None}
    for pairs in range(1, len(loads) // 2 + 1):
        plan = [Fraction(1)] * len(loads)
        for one, other in zip(lightest[:pairs], reversed(lightest[pairs : 2 * pairs]), strict=True):
            (least, most), (other_least, other_most) = loads[one], loads[other]
            if (spare := 1 - least - other_least) < 0:
                return list(plans)
            if most + other_most > 1:
                share = min(most, max(least + spare / 2, 1 - other_most))
                simple = Fraction(round(share * _GRAIN), _GRAIN)
                plan[one] = simple if least <= simple <= 1 - other_least else share
                plan[other] = 1 - plan[one]
        plans[tuple(share if share < most else Fraction(1) for share, (_, most) in zip(plan, loads, strict=True))] = (
            None
        )
    return list(plans)


def _gathered(network: RoutingNetwork) -> list[tuple[Fraction, Fraction]]:
    """Each machine's share of an operator if those before it in its type are full, and if it is full itself."""
    problem, loads = network.problem, []
    for count, needs in zip(network.counts, network.needs, strict=True):
        work = sum(problem.times[machine] for machine in count.ids) / problem.cycle_time
        full = work / max(1, *needs)
        loads += ((max(Fraction(0), min(full, work - place * full)), full) for place in range(len(count.ids)))
    return loads
