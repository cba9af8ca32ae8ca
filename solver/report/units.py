"""Figures with their units."""

from dataclasses import dataclass
from fractions import Fraction

from ..solving.result import Result
from ..wording import number

_SHORT = {"seconds": "s", "minutes": "min", "hours": "h", "days": "days"}

Amount = float | Fraction


@dataclass(frozen=True)
class UnitNames:
    """Where the user has named no unit, a figure is said to be in theirs."""

    of_time: str = "time units"
    of_cost: str = "cost units"

    @staticmethod
    def of(result: Result) -> "UnitNames":
        if result.preparation is None:
            return UnitNames()
        settings = result.preparation.plant.settings
        return UnitNames(
            _SHORT.get(settings.time_unit or "", UnitNames.of_time), settings.currency or UnitNames.of_cost
        )

    def time(self, amount: Amount) -> str:
        return f"{number(amount, 4)} {self.of_time}"

    def cost(self, amount: Amount, *, down: bool = False) -> str:
        return f"{number(amount, down=down)} {self.of_cost}"
