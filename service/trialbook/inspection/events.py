"""The events that clients send about an inspection."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, ValidationError, WrapValidator, model_validator

from trialbook.core.errors import Problem
from trialbook.core.hash_chain import Event
from trialbook.core.inputs import Changes, Id, Input, Line, Name, Paragraph, Reason, invalid
from trialbook.core.scopes import CONTENT, RECORDS, TERMS, Scope, fields_of
from trialbook.core.streams import Closing, Correction, Draft, RecordVoided, Reopening, State
from trialbook.core.times import TimeText, ZoneName
from trialbook.inspection.configuration import Configuration
from trialbook.inspection.findings import Sent
from trialbook.inspection.reliability import TrialCopy
from trialbook.inspection.scheme import Kind
from trialbook.language import Text
from trialbook.topics.issuing import Issuing
from trialbook.topics.particulars import ParticularsTopic
from trialbook.topics.photos import Photos
from trialbook.topics.questions import Answers, Objections

MAX_SAMPLES = 20

_NOT_A_READING = Text(
    "must be a number, a list of numbers, or such a list for each row, without quotes or a unit."
)
_NO_CHANGES = Text("is empty. Name the fields to change.")


def _one_complaint(sent: object, validate: Any) -> Any:
    try:
        return validate(sent)
    except ValidationError:
        raise invalid(_NOT_A_READING) from None


Readings = Annotated[dict[Id, Annotated[Sent | None, WrapValidator(_one_complaint)]], Field(max_length=50)]
Declared = Annotated[dict[Id, Annotated[float, Field(ge=0.001, le=1e6)]], Field(max_length=50)]
Samples = Annotated[list[Id], Field(min_length=1, max_length=MAX_SAMPLES)]


class InspectionParticulars(Input):
    """What is inspected."""

    name: Name | None = None
    maker: Line | None = None
    model: Line | None = None
    place: Line | None = None
    samples: Samples | None = Field(
        default=None, description="Their serial numbers. By default 1, 2… as many as the standard asks for."
    )
    spare: Id | None = Field(default=None, description="Only where the standard has a retest.")
    configuration: Configuration = Field(default_factory=Configuration)
    declared: Declared = Field(default={}, description="The maker's values, named as in the standard's list.")


class NewInspection(InspectionParticulars):
    """Opens an inspection. `configuration` and `declared` select its items and limits."""

    id: Id
    standard: Id
    kind: Kind
    trial: Id | None = Field(default=None, description="The closed trial that gives the reliability items.")
    timezone: ZoneName | None = None


class ConfigurationChanges(Changes, Configuration):
    """Only the given fields change."""


class InspectionChanges(Changes, InspectionParticulars):
    """Only the given fields change, also in `configuration` and `declared`."""

    configuration: ConfigurationChanges = Field(default_factory=ConfigurationChanges)


class ItemRecorded(Draft):
    """One item on one sample. On the spare, it is a retest."""

    type: Literal["item_recorded"]
    sample: Id
    item: Id
    readings: Readings | None = None
    conforming: bool | None = Field(default=None, description="Only for an item that has a `check`.")
    note: Paragraph | None = None

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        place = (*CONTENT, "items", event["sample"], event["item"])
        return Scope([(*RECORDS, event["sequence"]), place], [(*TERMS, "configuration"), (*TERMS, "samples")])


class ItemChanges(Changes):
    """Fields of the record and their new values, also within `readings`. Null removes one."""

    sample: Id | None = None
    item: Id | None = None
    readings: Readings | None = None
    conforming: bool | None = None
    note: Paragraph | None = None
    occurred_at: TimeText | None = None


class _Changing(Draft):
    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if all(value == {} for value in self.sent()["changes"].values()):
            raise invalid(_NO_CHANGES, "changes")
        return self


class ItemCorrected(Correction, _Changing):
    """Changes fields of a record. The result is checked like a new record, and the history stays."""

    changes: ItemChanges


class InspectionAmended(_Changing):
    """Changes the particulars, and with them the items and limits. The report lists it."""

    type: Literal["inspection_amended"]
    changes: InspectionChanges
    reason: Reason

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope(fields_of(TERMS, event["changes"]))


class TrialLinked(Draft):
    """Takes the reliability items from a closed trial, in place of any that was linked before."""

    type: Literal["trial_linked"]
    trial: Id
    retest: bool = Field(default=False, description="The trial is that of the spare.")
    reason: Reason | None = Field(default=None, description="Needed to replace a trial.")

    _found: TrialCopy | Problem = PrivateAttr()

    def attach(self, found: TrialCopy | Problem) -> None:
        """A refusal waits for `copied`, since a duplicate must be acknowledged whatever the trial is now."""
        self._found = found

    def copied(self) -> TrialCopy:
        if isinstance(self._found, Problem):
            raise self._found
        return self._found

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*RECORDS, "trials", event.get("retest", False))])


class TrialUnlinked(Draft):
    """Takes back a trial that was linked in error."""

    type: Literal["trial_unlinked"]
    retest: bool = False
    reason: Reason

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*RECORDS, "trials", event.get("retest", False))])


class InspectionClosed(Closing):
    """Fixes the verdict: a closed inspection takes no more records."""

    type: Literal["inspection_closed"]
    reason: Paragraph | None = None


class InspectionReopened(Reopening):
    """Lets a closed inspection take records again. The report lists it."""

    type: Literal["inspection_reopened"]
    reason: Paragraph | None = None


EVENT_MODELS: dict[str, type[Draft]] = {
    "item_recorded": ItemRecorded,
    "record_corrected": ItemCorrected,
    "record_voided": RecordVoided,
    "trial_linked": TrialLinked,
    "trial_unlinked": TrialUnlinked,
    "inspection_amended": InspectionAmended,
    "inspection_closed": InspectionClosed,
    "inspection_reopened": InspectionReopened,
    **ParticularsTopic.models,
    **Issuing.models,
    **Photos.models,
    **Answers.models,
    **Objections.models,
}
