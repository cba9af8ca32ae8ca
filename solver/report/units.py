"""Figures with their units."""

from dataclasses import dataclass
from fractions import Fraction

from ..solving.result import Result
from ..wording import number

_SHORT = {"seconds": "s", "minutes": "min", "hours": "h", "days": "days"}

Amount = float | Fraction


@dataclass(frozen=True)
class Units:
    """Where the user has named no unit, a figure is said to be in theirs."""

    of_time: str = "time units"
    of_cost: str = "cost units"

    @staticmethod
    def of(result: Result) -> "Units":
        if result.preparation is None:
            return Units()
        settings = result.preparation.plant.settings
        return Units(_SHORT.get(settings.time_unit or "", Units.of_time), settings.currency or Units.of_cost)

    def time(self, amount: Amount) -> str:
        return f"{number(amount, 4)} {self.of_time}"

    def cost(self, amount: Amount, *, down: bool = False) -> str:
        return f"{number(amount, down=down)} {self.of_cost}"
