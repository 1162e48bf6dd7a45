"""Errors, questions, warnings and skipped rows, gathered by cause, with the options that would settle each."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Literal, NamedTuple

from trialbook.core.errors import Problem, Refusal
from trialbook.language import Text, either, pgettext
from trialbook.sheets.limits import MAX_LISTED, MAX_ROW_RANGES

SkipReason = Literal["total", "remark", "no_record", "option"]

Remedy = tuple[str, ...]
"""Options to add, each as NAME=VALUE. The page makes a control of it, and the command its flags."""
TO_FILL_IN = "…"
"""Ends a remedy whose value only the person knows."""


class Likely(tuple[str, ...]):
    """A remedy that may be the first button, since it cannot spoil a total. Any other waits to be chosen."""


class Safe(Likely):
    """One that also guesses nothing and loses no row or cell, so that a corrected command may hold it."""


_WITHIN = pgettext("sheet, row and column", "{outer}, {inner}")
_EXAMPLES = 3
_ALIKE_CAUSES = 12
_OPTIONS_IN_A_MESSAGE = 6


class Place(NamedTuple):
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    heading: str | None = None

    def before(self, message: Text) -> Text:
        """`message`, led by this place."""
        parts = [
            words.fill(it=value)
            for value, words in (
                (self.sheet, Text("sheet {it}")),
                (self.row, Text("row {it}")),
                (self.column, Text("column {it}")),
            )
            if value
        ]
        if not parts:
            return message
        place = reduce(lambda outer, inner: _WITHIN.fill(outer=outer, inner=inner), parts)
        if self.heading:
            place = Text("{place} ({heading})").fill(place=place, heading=self.heading)
        return Text("{place}: {message}").fill(place=place.capitalised(), message=message)


def offer(option: str, values: Iterable[object], kind: type[Remedy] = tuple) -> list[Remedy]:
    """One remedy for each value that an option might take."""
    return [kind([f"{option}={value}"]) for value in values]


class Unreadable(Exception):
    """A cell that cannot be read. Its message follows the quoted cell."""

    def __init__(self, message: Text, code: str = "invalid_cell", remedies: Sequence[Remedy] = ()) -> None:
        self.message = message
        self.code = code
        self.remedies = remedies


@dataclass
class Cause:
    """One thing that is wrong or doubtful, in however many rows."""

    code: str
    remedies: list[Remedy]
    examples: list[tuple[Place, Text]] = field(default_factory=list)
    count: int = 0
    rows: dict[str | None, list[int]] = field(default_factory=dict)
    """By sheet, those that could be left out to be rid of it."""

    @property
    def place(self) -> Place:
        return self.examples[0][0]

    @property
    def needs_choice(self) -> bool:
        return not (self.remedies and isinstance(self.remedies[0], Likely))

    def add(self, place: Place, message: Text, *, of_row: bool) -> None:
        self.count += 1
        if of_row and place.row:
            self.rows.setdefault(place.sheet, []).append(place.row)
        if len(self.examples) < _EXAMPLES:
            self.examples.append((place, message))

    def all_remedies(self) -> list[Remedy]:
        ranges = [each for sheet, rows in self.rows.items() for each in skipping(sheet, rows)]
        leaving_out = [tuple(ranges)] if 0 < len(ranges) <= MAX_ROW_RANGES // 2 else []
        return [*dict.fromkeys([*self.remedies, *leaving_out])]

    def told(self, place: Place, message: Text) -> Text:
        """For programs and their authors: a page shows controls in place of the options."""
        options = [" & ".join(remedy) for remedy in self.remedies[:_OPTIONS_IN_A_MESSAGE]]
        if options:
            message = Text("{message} Add the option {options}.").fill(
                message=message, options=either(options)
            )
        return place.before(message)


def runs_of(rows: Iterable[int]) -> list[str]:
    """Such as 3-7 and 9."""
    runs: list[list[int]] = []
    for row in sorted(rows):
        if not runs or runs[-1][1] < row - 1:
            runs.append([row, row])
        runs[-1][1] = row
    return [f"{first}-{last}" if last > first else str(first) for first, last in runs]


def in_sheet(sheet: str | None, name: object) -> str:
    """A row or a column, as an option names it."""
    return f"{sheet}!{name}" if sheet else str(name)


def skipping(sheet: str | None, rows: Iterable[int]) -> Remedy:
    return tuple(f"skip_rows={in_sheet(sheet, run)}" for run in runs_of(rows))


class ImportRefused(Refusal):
    causes: Sequence[Cause] = ()


def refusal(
    place: Place, code: str, message: Text, field: str | None = None, remedies: Iterable[Remedy] = ()
) -> ImportRefused:
    """Of the whole file, for one cause."""
    cause = Cause(code, list(remedies), [(place, message)], 1)
    problem = ImportRefused(code, cause.told(place, message), field=field, where=place._asdict())
    problem.causes = [cause]
    return problem


class Findings:
    """`remedies` are taken from the first finding of a cause only, so a generator costs nothing later."""

    def __init__(self) -> None:
        self.errors: list[Problem] = []
        self.error_count = 0
        self.skipped: list[tuple[Place, SkipReason]] = []
        self.warnings: dict[Hashable, Cause] = {}
        self.questions: dict[Hashable, Cause] = {}
        self._causes: dict[Hashable, Cause] = {}
        self._alike: Counter[Hashable] = Counter()

    def refuse(
        self,
        place: Place,
        code: str,
        message: Text,
        field: str | None = None,
        remedies: Iterable[Remedy] = (),
        *,
        about: Hashable = None,
        of_row: bool = False,
    ) -> None:
        """`about` tells causes of one code and column apart. `of_row`: leaving the row out is a remedy."""
        kind = code, place.heading or place.column, field
        if (kind, about) not in self._causes and self._alike[kind] >= _ALIKE_CAUSES:
            about, remedies = None, ()
        if (kind, about) not in self._causes:
            self._alike[kind] += 1
            self._causes[kind, about] = Cause(code, list(remedies))
        cause = self._causes[kind, about]
        cause.add(place, message, of_row=of_row)
        self.error_count += 1
        if len(self.errors) < MAX_LISTED:
            self.errors.append(Refusal(code, cause.told(place, message), field=field, where=place._asdict()))

    def warn(
        self,
        place: Place,
        code: str,
        message: Text,
        remedies: Iterable[Remedy] = (),
        *,
        about: Hashable = None,
        of_row: bool = False,
    ) -> None:
        """A warning is told once for each sheet, at its first place, with how often it arose."""
        key = code, place.sheet, about
        if key not in self.warnings:
            self.warnings[key] = Cause(code, list(remedies))
        self.warnings[key].add(place, message, of_row=of_row)

    def ask(
        self,
        place: Place,
        code: str,
        message: Text,
        remedies: Iterable[Remedy],
        *,
        about: Hashable = None,
        warns: bool = True,
    ) -> None:
        """What could move a figure, and only a person knows. It stops an import that waits for answers."""
        key = code, place.sheet, about
        if key not in self.questions:
            self.questions[key] = Cause(code, list(remedies))
        self.questions[key].add(place, message, of_row=False)
        if warns:
            self.warnings[key] = self.questions[key]

    def wait_for_answers(self) -> None:
        """Make errors of the questions."""
        for cause in [*self.questions.values()][:MAX_LISTED]:
            self.error_count += 1
            self.errors.append(
                Refusal(cause.code, cause.told(*cause.examples[0]), where=cause.place._asdict())
            )

    def raise_errors(self) -> None:
        """A refusal lists the open questions too, so that following it passes over none."""
        if not self.errors:
            return
        sheets = list(dict.fromkeys(error.where["sheet"] for error in self.errors))
        self.errors.sort(key=lambda error: (sheets.index(error.where["sheet"]), error.where["row"] or 0))
        first = self.errors[0]
        summary = Text("Nothing was imported. Errors: {count}. {first}").fill(
            count=self.error_count, first=first.message
        )
        problem = ImportRefused(
            "import_refused", summary, field=first.field, where=first.where, errors=self.errors
        )
        # Enrolling comes last, since the other remedies may change what the machines are called.
        causes = [*self._causes.values(), *self.questions.values()]
        problem.causes = sorted(causes, key=lambda cause: ("enrol=true",) in cause.remedies[:1])
        raise problem
