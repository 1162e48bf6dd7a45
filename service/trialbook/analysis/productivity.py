"""Productivity and fuel use from the shift records within the cut."""

from dataclasses import dataclass

from pydantic import BaseModel, Field

from trialbook.trial.model.packing import has_field
from trialbook.trial.model.records import fields
from trialbook.trial.model.units import ticks
from trialbook.trial.views.snapshot import Snapshot


class Productivity(BaseModel):
    """Each figure is over the shifts that state both of its quantities: a blank is unknown, not 0."""

    work_productivity_t_per_h: float | None = Field(description="T/CAMA 118 formula 4: mass / work hours.")
    shift_productivity_t_per_h: float | None = Field(description="Formula 11: mass / shift hours.")
    fuel_kg_per_t: float | None = Field(description="Formula 12: fuel / mass.")
    shifts: int = Field(description="All the shift records within the cut.")
    work_productivity_shifts: int = Field(description="Those of them behind the first figure.")
    shift_productivity_shifts: int
    fuel_shifts: int


@dataclass
class _Quotient:
    dividend: str
    divisor: str
    above: int = 0
    below: int = 0
    shifts: int = 0

    def add(self, shift: dict[str, float], share: float) -> None:
        if self.dividend in shift and self.divisor in shift:
            self.above += ticks(share * shift[self.dividend])
            self.below += ticks(share * shift[self.divisor])
            self.shifts += 1

    @property
    def value(self) -> float | None:
        return self.above / self.below if self.below else None


def productivity(trial: Snapshot) -> Productivity:
    by_work, by_shift = _Quotient("mass_t", "work_hours"), _Quotient("mass_t", "shift_hours")
    fuel = _Quotient("fuel_kg", "mass_t")
    count = 0
    for machine in trial.machines:
        for shifts, share in ((machine.whole_shifts, 1.0), (machine.crossing_shifts, float(machine.share))):
            count += len(shifts)
            # Every formula needs the mass, and a long log without it need not be parsed.
            for stated in (fields(shift) for shift in shifts if has_field(shift.packed, "mass_t")):
                for quotient in (by_work, by_shift, fuel):
                    quotient.add(stated, share)
    return Productivity(
        work_productivity_t_per_h=by_work.value,
        shift_productivity_t_per_h=by_shift.value,
        fuel_kg_per_t=fuel.value,
        shifts=count,
        work_productivity_shifts=by_work.shifts,
        shift_productivity_shifts=by_shift.shifts,
        fuel_shifts=fuel.shifts,
    )
