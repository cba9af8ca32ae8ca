"""From a design to its plan and today's, under one deadline."""

from dataclasses import replace

from ...decomposition.model.ledger import FalseClaimError, Ledger, Progress, Standing
from ...decomposition.runtime.compiled import Ints
from ...decomposition.runtime.deadline import Deadline
from ...instances.errors import Fault, InputError
from ..solving.autosave import Autosave
from ..solving.options import Options
from ..solving.result import Result
from ..solving.supervision import Supervisor
from ..wording import listed
from .answers import Layout
from .audit import audit_plan
from .geometry.aisles import Site
from .geometry.halls import METRE, chosen_hall, larger_hall
from .geometry.schemes import fitting
from .plan import FloorPlan
from .premises import Premises, in_metres
from .search.hall import best_scheme, entered, improve
from .search.placing import Placing
from .survey import survey
from .traffic import Traffic
from .walking import rounds

_FOR_SCHEMES, _FOR_TODAY = 0.35, 0.35  # shares of the time
_Found = tuple[Placing, Standing[Ints]]


class Planner:
    """One design's way to the floor. Whatever the deadline, a hall that has room gets a plan."""

    def __init__(self, result: Result, premises: Premises, options: Options, autosave: Autosave, spent: float) -> None:
        assert result.design
        self.result, self.premises, self.options, self.autosave, self.spent = result, premises, options, autosave, spent
        self.proposed = Traffic(premises, result, list(enumerate(result.design.cells, 1)), result.design.stations)
        cells = result.preparation.today if result.preparation else ()
        if result.today:  # which may be a start that stands for today
            cells = tuple(zip(result.today.names, result.today.design.cells, strict=True))
        self.today = Traffic(premises, result, cells, ()) if cells else None
        self.remarks: list[str] = []

    def run(self, seconds: float) -> Layout:
        with Deadline(seconds) as deadline, Supervisor(deadline, self.options.progress) as supervisor:
            site = self._site()
            supervisor.tell(Progress(self.spent, None, None, "Placing the cells. From here on, the cost is travel."))
            with deadline.part(deadline.remaining * (1 - _FOR_TODAY * bool(self.today))) as part:
                found = self._place(self.proposed, site, supervisor, part)
            if found is None:
                raise InputError(self._too_small(site))
            answer = self._answer(*found, deadline)
            today = self.today and self._place_today(self.today, site, found[0], supervisor, deadline)
        if today and supervisor.interrupted:
            self.remarks.append("Today's cells are left out: placed in haste, they would flatter the plan.")
            today = None
        remarks, seconds = (*answer.remarks, *self.remarks), self.spent + deadline.elapsed
        return replace(answer, today=today, remarks=remarks, seconds=seconds, interrupted=supervisor.interrupted)

    @property
    def _layouts(self) -> list[Traffic]:
        return [self.proposed, *filter(None, [self.today])]

    def _site(self) -> Site:
        site, length, width = self.premises.site, self.premises.length, self.premises.width
        if length and width:
            return site
        if hall := chosen_hall(site, [traffic.shapes for traffic in self._layouts], length, width):
            return replace(site, hall=hall)
        if hall := chosen_hall(site, [self.proposed.shapes], length, width) if self.today else None:
            return replace(site, hall=hall)
        raise InputError(self._too_small(site))

    def _too_small(self, site: Site) -> Fault:
        premises, layouts = self.premises, [self.proposed.shapes]
        given = {"hall_length": premises.length, "hall_width": premises.width}
        sides = {name: side for name, side in given.items() if side}
        hall = larger_hall(site, layouts) if len(sides) == 2 else chosen_hall(site, layouts, None, None)
        if not sides or not hall:
            cause = f"no aisle of {in_metres(site.aisle)} was found from every door to room for the cells, in any hall"
            return Fault("hall", cause, "Check that no obstacle shuts a door off, or narrow the aisle.")
        cause = f"a hall of {in_metres(*sides.values())} is too small: no way was found to fit the cells and aisles in"
        flags = f"--hall-length {hall.x1 / METRE:g} --hall-width {hall.y1 / METRE:g}"
        return Fault(" and ".join(sides), cause, f"One of {in_metres(hall.x1, hall.y1)} would do: {flags}.")

    def _place(self, traffic: Traffic, site: Site, supervisor: Supervisor, deadline: Deadline) -> _Found | None:
        threads, seed, schemes = self.options.thread_count, int(self.options.seed), fitting(site, traffic.shapes)
        if (spots := next(schemes, None)) is None:
            return None
        first = entered(traffic, spots)
        with deadline.part(_FOR_SCHEMES * deadline.remaining) as part:
            placing, start = supervisor.run(lambda: best_scheme(first, schemes, threads, seed, part)) or first

        def listen(_: Progress) -> None:
            if (best := ledger.standing.solution) is not None and traffic is self.proposed:
                travel, now = placing.travel(best), self.spent + supervisor.deadline.elapsed
                supervisor.tell(Progress(now, float(travel), float(placing.least_travel(best, ledger.standing.bound))))

        gap = float(self.options.gap)
        ledger = Ledger(placing.faults, placing.value, deadline, bound=placing.bound, gap=gap, listener=listen)
        if traffic is self.proposed:
            self.autosave.follow(ledger, lambda standing: self._answer(placing, standing, supervisor.deadline))
        ledger.offer(start)
        supervisor.run(lambda: improve(placing, ledger, threads, seed))
        return placing, ledger.standing

    def _place_today(
        self, traffic: Traffic, site: Site, proposed: Placing, supervisor: Supervisor, deadline: Deadline
    ) -> FloorPlan | None:
        """With the proposed plan's door, if that leaves room."""
        for hall in dict.fromkeys((proposed.spots.aisles.site, site)):
            with deadline.part(deadline.remaining) as part:
                if found := self._place(traffic, hall, supervisor, part):
                    return self._plan(*found)
        larger = larger_hall(site, [each.shapes for each in self._layouts])
        remedy = f" One of {in_metres(larger.x1, larger.y1)} would do." if larger else ""
        self.remarks.append(f"Today's cells are left out: as U's along aisles, they do not fit this hall.{remedy}")
        return None

    def _plan(self, placing: Placing, standing: Standing[Ints]) -> FloorPlan:
        assert standing.solution is not None
        plan, premises = survey(placing, standing.solution, standing.bound), self.premises
        footprints = {name: (length / METRE, width / METRE) for name, (length, width) in premises.footprints.items()}
        corners = {name: (box.x0 / METRE, box.y0 / METRE) for name, box in premises.fixed.items()}
        if faults := audit_plan(plan, footprints, corners):
            raise FalseClaimError(f"the floor plan is invalid: {'; '.join(faults[:10])}")
        return plan

    def _answer(self, placing: Placing, standing: Standing[Ints], deadline: Deadline) -> Layout:
        assert standing.solution is not None
        plan, aisles = self._plan(placing, standing), placing.spots.aisles
        accesses = zip(self.premises.fixed, aisles.accesses[len(aisles.site.doors) :], strict=True)
        shut_in = [machine for machine, access in accesses if access.shortfall]
        remark = (
            f"No aisle of full width reaches {listed(shut_in or [''])}. Travel is counted straight from the nearest."
        )
        return Layout(
            result=self.result,
            plan=plan,
            walks=tuple(rounds(self.result, plan, placing, standing.solution)),
            assumed=tuple(self.premises.assumptions(aisles.site.hall)),
            remarks=(remark,) if shut_in else (),
            seconds=self.spent + deadline.elapsed,
            interrupted=True,
        )
