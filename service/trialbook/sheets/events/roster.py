"""The machines that a file's rows can name."""

import re
from collections import Counter

from trialbook.core.inputs import is_id
from trialbook.sheets.cells.text import folded
from trialbook.trial.model.imports import IMPORTED
from trialbook.trial.model.units import UNIT
from trialbook.trial.state import TrialState

_HALF_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def loosely(name: str) -> str:
    """Saving a sheet turns 007 and 7.0 into 7, and typing turns A1 into a1 or Ａ１."""
    text = re.sub(r"^(\d+)\.0$", r"\1", folded(name))
    return text.lstrip("0") if text.isdigit() else text


def mended(name: str) -> str:
    """Without what an id cannot hold. Two lines may be two machines, and stay as they are."""
    shown = "".join(char if char.isprintable() else " " for char in name)
    return name if is_id(name) or "\n" in name else " ".join(shown.split()).replace("/", "-")


class Roster:
    def __init__(self, trial: TrialState, *, mends_names: bool) -> None:
        """Keeps nothing of `trial` that an append could change."""
        self._mends_names = mends_names
        self.enrolled = list(trial.machines)
        starts = {name: machine.enrolment.meter_start for name, machine in trial.machines.items()}
        self.starts = {name: start / UNIT for name, start in starts.items() if start is not None}
        self.with_shifts = {
            name
            for name, machine in trial.machines.items()
            # One record of hours that came in an import may be an earlier final age.
            if len(shifts := machine.usage.shifts) > 1
            or any(not each.id.startswith(IMPORTED) for each in shifts)
        }
        metered = self.metered = {name: name in self.starts for name in starts}
        """For each machine that is enrolled or listed in the file, whether its hours come from a meter."""
        self.spellings = {name: name for name in metered}
        self.made_names = Counter[str]()
        """For the machines of life data, how many have each stem."""
        self._alike: dict[str, list[str]] = {}
        for name in metered:
            self._alike.setdefault(loosely(name), []).append(name)
        self._renamed = {former: trial.machine_name(former) for former in trial.former_names}
        for former, name in self._renamed.items():
            if name in metered:
                self.spellings.setdefault(former, name)
                self._alike.setdefault(loosely(former), [name])

    def present_name(self, name: str) -> str:
        return self._renamed.get(name, name)

    def name(self, written: str) -> str:
        """The one known machine that `written` is a spelling or a former name of; else its first spelling in the file."""
        if written not in self.spellings:
            plain = written.translate(_HALF_WIDTH)
            plain = mended(plain) if self._mends_names else plain
            alike = self._alike.setdefault(loosely(plain), [plain])
            self.spellings[written] = alike[0] if len(alike) == 1 else written
        return self.spellings[written]
