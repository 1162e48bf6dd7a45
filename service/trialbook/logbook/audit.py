"""A log against the receipts that someone kept, for `trialbook verify` and the page that recomputes."""

import io
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from trialbook.core.errors import Problem
from trialbook.core.receipts import Signed, in_groups
from trialbook.language import Text, listed
from trialbook.logbook.evidence import Checked, Progress, receipt_problem
from trialbook.logbook.issuing import issuing_of
from trialbook.logbook.transfer import Export
from trialbook.topics.photos import photos_of

_MOST_NAMED = 10


class Audit(NamedTuple):
    """Of an export that is sound in itself. `problems` are the receipts that are not of this log."""

    checked: Checked
    receipts: list[Signed]
    cautions: list[Text]
    problems: list[Problem]


def audit_export(
    file: io.BufferedReader, kept: Sequence[Signed], heads: Collection[str], progress: Progress
) -> Audit:
    exported = Export(file)
    checked = exported.check(*exported.read(), {*heads, *(each.head for each in kept)}, progress)
    receipts = [*kept, *filter(None, [exported.receipt]), *exported.report_receipts]
    problems = [problem for each in kept if (problem := receipt_problem(each, checked))]
    cautions = [
        *key_cautions(receipts),
        *(caution for each in receipts for caution in figure_cautions(each, checked)),
        *_not_covered(exported, checked, receipts),
    ]
    return Audit(checked, receipts, cautions, problems)


def signed_line(receipt: Signed) -> Text:
    message = Text("{name} signs records 1 to {version}, with the key {fingerprint}")
    return message.fill(
        name=receipt.name, version=receipt.version, fingerprint=in_groups(receipt.fingerprint)
    )


def figure_cautions(receipt: Signed, checked: Checked) -> Iterator[Text]:
    """This is no failure, since a later release may correct a figure."""
    message = Text("{name} signs {figure} as {signed}, but its records give {computed}.")
    for figure, computed in checked.headlines.get(receipt.head, {}).items():
        if (signed := receipt.figures.get(figure, computed)) != computed:
            yield message.fill(name=receipt.name, figure=figure, signed=signed, computed=computed)


def key_cautions(receipts: Sequence[Signed]) -> Iterator[Text]:
    if len({each.fingerprint for each in receipts}) > 1:
        yield Text("The receipts were signed with different keys, so not all are from one installation.")
    if receipts:
        yield Text("Anyone can make a key. Compare its fingerprint with the one on the station’s report.")


def _not_covered(exported: Export, checked: Checked, receipts: Sequence[Signed]) -> Iterator[Text]:
    state, named = checked.state, photos_of(checked.state).named
    signed = max((each.version for each in receipts), default=0)
    if not signed:
        yield Text("There is no receipt, so nothing shows that a station signed this log.")
    elif signed < state.version:
        yield Text("No receipt signs the records after record {version}.").fill(version=signed)
    if exported.archive is None:
        if named:
            yield Text("The photos were not checked, since only the zip export has them.")
        return
    if beside := exported.archive.beside([*named, *exported.report_files]):
        message = Text("The zip has files that the log does not cover: {names}.")
        yield message.fill(names=listed(beside[:_MOST_NAMED]))
    there = {each.version for each in exported.report_receipts}
    for issue in issuing_of(state).issues:
        if issue.has_files and issue.version not in there:
            yield Text("The zip lacks the files of report {number}.").fill(number=issue.number)
