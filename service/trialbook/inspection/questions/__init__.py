"""The questions that an inspection raises. Doubtful input is stored and asked about, and changes no result."""

from collections.abc import Iterator

from trialbook.inspection.questions.decisive import tried_together
from trialbook.inspection.questions.identity import about_identity
from trialbook.inspection.questions.particulars import about_particulars
from trialbook.inspection.questions.values import about_values
from trialbook.inspection.state import InspectionState
from trialbook.topics.questions import Doubt


def doubts(inspection: InspectionState) -> Iterator[Doubt]:
    found = [*about_values(inspection), *about_identity(inspection), *about_particulars(inspection)]
    return tried_together(inspection, found)
