"""An inspection at a glance, as the list shows it, and in full with every finding."""

from collections.abc import Iterator, Sequence
from typing import Literal

from pydantic import BaseModel, Field

from trialbook.core.serials import plain_name
from trialbook.inspection.alterations import origin_and_alterations
from trialbook.inspection.configuration import Configuration
from trialbook.inspection.findings import Finding, all_of
from trialbook.inspection.lot import ClassCount, Missing, Verdict, rejected_only_by_repeats
from trialbook.inspection.reliability import TrialCopy
from trialbook.inspection.scheme import Item, Kind
from trialbook.inspection.state import InspectionRevision, InspectionState
from trialbook.language import Text, listed
from trialbook.trial.figures.deviations import Deviation
from trialbook.trial.model.rules import Names, Origin, cited

_WARNINGS = {
    "altered_standard": Text(
        "The terms pass for {subjects}, but differ from it. The verdict is not one under that standard."
    ),
    "linked_trial_reopened": Text(
        "Trial {subjects} was reopened after its figures were taken. Close it and link it again."
    ),
    "linked_trial_absent": Text(
        "Trial {subjects}, as it was linked, is not in this database. Import its log to check its figures."
    ),
    "linked_trial_unfinished": Text(
        "Trial {subjects} failed before it had shown every reliability item. Finish it and link it again."
    ),
    "linked_trial_recomputed": Text(
        "Trial {subjects} now gives other figures than those that were taken, since a rule was corrected. "
        "Link it again."
    ),
    "linked_trial_questioned": Text(
        "Trial {subjects} has open questions that were not open when it was linked. Answer them in the trial."
    ),
    "linked_trial_of_other_model": Text("Trial {subjects} was run on another model than the one inspected."),
    "rejected_before": Text(
        "The same model, with one or more of these serial numbers, was rejected before, in inspection {subjects}."
    ),
    "similar_samples": Text(
        "These serial numbers differ only in how they are typed: {subjects}. Check that they are not one machine."
    ),
    "reopened_after_rejection": Text("This inspection was closed as rejected, and then reopened."),
    "run_to_repeat": Text(
        "Not conforming: {subjects}. Mend the machine and run it again. It is not accepted until a run conforms."
    ),
    "unclassed_item_missed": Text("Not conforming, but in no class and so not counted: {subjects}."),
    "rejected_by_repeats": Text(
        "The lot is rejected because an item counts once for each sample that fails it. The standard does not "
        "say so; with each item counted once, no class would be over its number."
    ),
}


class InspectionWarning(BaseModel):
    code: str = Field(description="Stable; the docs list them.")
    message: str
    subjects: list[str] = Field(description="The ids of the trials, inspections or items that it is about.")

    def worded(self, names: Sequence[Text] = ()) -> Text:
        """With `names` in place of the subjects' ids."""
        if self.code == "rejected_before" and not self.subjects:  # the reader may not see that inspection
            return Text(
                "The same model, with one or more of these serial numbers, was rejected before, in another inspection."
            )
        return _WARNINGS[self.code].fill(subjects=listed(names or self.subjects))


def warning(code: str, subjects: Sequence[str] = ()) -> InspectionWarning:
    made = InspectionWarning(code=code, message="", subjects=list(subjects))
    made.message = made.worded().en
    return made


class InspectionCard(BaseModel):
    id: str
    name: str | None
    standard: str
    kind: Kind
    maker: str | None
    model: str | None
    samples: list[str]
    timezone: str
    status: Literal["open", "closed"]
    opened_at: str
    closed_at: str | None
    version: int
    head: str
    verdict: Verdict
    rejected_at: str | None = Field(
        description="Null unless it is rejected now, or was ever closed as rejected."
    )
    classes: list[ClassCount]
    trial: TrialCopy | None
    retest_trial: TrialCopy | None
    trials: list[str] = Field(description="Every trial that is or was linked.")
    warnings: list[InspectionWarning]
    open_questions: int = 0


class CitedStandard(BaseModel):
    id: str
    number: str
    draft: bool
    machine: Names
    origin: Origin

    @property
    def cited(self) -> Text:
        return cited(self.number, self.draft, self.origin)


class InspectedItem(Item):
    """An item with the limits that were selected for the machine, and what was found."""

    conforming: bool | None = Field(description="On every sample, before any retest. Null while undecided.")
    findings: list[Finding]
    retest: Finding | None = Field(
        description="On the spare. It counts while the item is listed in `retest`."
    )
    earlier_runs: list[Finding] = Field(
        description="Of an item that must conform: those that a later run replaced."
    )


class InspectionDetail(InspectionCard):
    standard_terms: CitedStandard
    deviations: list[Deviation] = Field(description="From the shipped standard that its terms pass for.")
    place: str | None
    spare: str | None
    configuration: Configuration
    declared: dict[str, float]
    clause: str = Field(description="The one by which the lot is judged.")
    missing: list[Missing]
    retest: list[str] = Field(description="The items that the spare decides.")
    items: list[InspectedItem]
    not_applicable: list[Item] = Field(
        description="The items of this kind of inspection that the configuration drops."
    )
    recorded_at: str = Field(description="When the event of this version was recorded.")
    revisions: list[InspectionRevision]


def detail(inspection: InspectionState) -> InspectionDetail:
    opening, closing, lot = inspection.opening, inspection.closing, inspection.lot()
    items = [_inspected(inspection, item) for item in inspection.terms.items.values()]
    first, second = inspection.links[False], inspection.links[True]
    origin, deviations = origin_and_alterations(inspection)
    return InspectionDetail(
        **dict(inspection.terms.particulars),
        **dict(lot),
        **{name: opening[name] for name in ("standard", "kind", "timezone")},
        standard_terms=CitedStandard(id=opening["standard"], origin=origin, **opening["standard_terms"]),
        deviations=deviations,
        id=inspection.id,
        status="closed" if closing else "open",
        opened_at=opening["occurred_at"],
        closed_at=closing["occurred_at"] if closing else None,
        version=inspection.version,
        head=inspection.head,
        trial=first.trial if first else None,
        retest_trial=second.trial if second else None,
        trials=list(inspection.trials),
        warnings=list(_warnings(inspection, items, deviations)),
        open_questions=inspection.open_questions,
        clause=inspection.scheme.clause,
        items=items,
        not_applicable=[
            item
            for item in inspection.scheme.items
            if inspection.inspection_kind in item.kinds and item.id not in inspection.terms.items
        ],
        recorded_at=inspection.recorded_at,
        rejected_at=next(iter(inspection.closed_as_rejected.values()), inspection.rejected_since),
        revisions=list(inspection.revisions.values()),
    )


def card_of(whole: InspectionDetail) -> InspectionCard:
    fields = {name: getattr(whole, name) for name in InspectionCard.model_fields}
    for name in ("trial", "retest_trial"):
        fields[name] = fields[name] and fields[name].model_copy(update={"account": None})
    return InspectionCard(**fields)


def _inspected(inspection: InspectionState, item: Item) -> InspectedItem:
    spare = inspection.terms.particulars.spare
    found = [inspection.finding(item, sample) for sample in inspection.samples_of(item)]
    return InspectedItem.model_construct(
        **dict(item),
        conforming=all_of([each.conforming if each else None for each in found]),
        findings=[each for each in found if each],
        retest=inspection.finding(item, spare) if spare else None,
        earlier_runs=[
            run.own
            for sample in inspection.terms.samples
            for run in inspection.runs.get((sample, item.id), ())[:-1]
        ],
    )


def _warnings(
    inspection: InspectionState, items: Sequence[InspectedItem], deviations: Sequence[Deviation]
) -> Iterator[InspectionWarning]:
    if deviations:
        yield warning("altered_standard", [deviations[0].standard or ""])
    machines = inspection.terms.machines
    plain = list(map(plain_name, machines))
    if alike := [name for name, each in zip(machines, plain, strict=True) if plain.count(each) > 1]:
        yield warning("similar_samples", alike)
    trials = [link.trial for link in inspection.links.values() if link]
    if unfinished := [trial.id for trial in trials if None in trial.met.values()]:
        yield warning("linked_trial_unfinished", unfinished)
    failed = [item for item in items if item.item_class is None and item.conforming is False]
    if missed := [item.id for item in failed if not item.must_conform]:
        yield warning("unclassed_item_missed", missed)
    if missed := [item.id for item in failed if item.must_conform]:
        yield warning("run_to_repeat", missed)
    standing = inspection.closing["sequence"] if inspection.closing else None
    if any(sequence != standing for sequence in inspection.closed_as_rejected):
        yield warning("reopened_after_rejection")
    if rejected_only_by_repeats(inspection.scheme.accept, inspection.outcomes()):
        yield warning("rejected_by_repeats")
