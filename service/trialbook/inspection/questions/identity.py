"""Whether the model, its declared values and the linked trials are all of one machine."""

import re
from collections.abc import Iterator

from trialbook.core.serials import plain_name
from trialbook.inspection.questions.decisive import Decisive, on_declared, on_event
from trialbook.inspection.ranges import with_unit
from trialbook.inspection.state import InspectionState, Link
from trialbook.inspection.terms import sample_name
from trialbook.language import Text, listed
from trialbook.topics.questions import Doubt

_NUMBER = r"(\d{1,9}(?:\.\d{1,9})?)"


def about_identity(inspection: InspectionState) -> Iterator[Doubt]:
    yield from _model_code(inspection)
    for link in filter(None, inspection.links.values()):
        yield from _other_model(inspection, link)
    if retest := inspection.links[True]:
        yield from _not_of_spare(inspection, retest)


def _model_code(inspection: InspectionState) -> Iterator[Doubt]:
    rule, given = inspection.scheme.model_code, inspection.terms.particulars
    if not (rule and given.model and rule.declared in given.declared):
        return
    prefixes = "|".join(re.escape(plain_name(prefix)) for prefix in rule.prefixes)
    found, declared = (
        re.search(f"(?:{prefixes}){_NUMBER}", plain_name(given.model)),
        given.declared[rule.declared],
    )
    # A code is rounded, up or down, to a whole step.
    if found and abs((coded := float(found[1]) * rule.step) - declared) >= rule.step:
        quantity = next(each for each in inspection.scheme.declared if each.name == rule.declared)
        text = Text(
            "By clause {clause}, model {model} means {coded} for “{label}”, but the maker declares {declared}. "
            "Check both."
        ).fill(
            clause=rule.clause,
            model=given.model,
            label=quantity.label.text,
            coded=with_unit(coded, quantity.unit),
            declared=with_unit(declared, quantity.unit),
        )
        ids = list(dict.fromkeys(map(inspection.stated_by, (f"declared.{rule.declared}", "model"))))
        turns = Decisive(inspection, on_declared(inspection, rule.declared))
        yield inspection.doubt("model_code_differs", ids, text, decisive=turns, facts=(given.model, declared))


def _about(inspection: InspectionState, code: str, link: Link, text: Text, facts: object) -> Doubt:
    turns = Decisive(inspection, on_event(inspection, link.record))
    return inspection.doubt(code, [link.record], text, decisive=turns, facts=facts)


def _other_model(inspection: InspectionState, link: Link) -> Iterator[Doubt]:
    model = inspection.terms.particulars.model
    if model and (others := link.trial.other_models(model)):
        text = Text(
            "Trial {trial} was run on model {others}, but this inspection is of {model}. "
            "Link a trial of this model, or say why that one stands for it."
        ).fill(trial=link.trial.id, others=listed(others), model=model)
        yield _about(inspection, "trial_of_other_model", link, text, model)


def _not_of_spare(inspection: InspectionState, link: Link) -> Iterator[Doubt]:
    """A spare that was given no serial number can be any machine but the one that was tested first."""
    terms, first = inspection.terms, inspection.links[False]
    tested = [each.machine for each in link.trial.test_machines]
    samples = [*terms.samples, *(each.machine for each in (first.trial.test_machines if first else ()))]
    spare, names = plain_name(terms.particulars.spare or ""), set(map(plain_name, tested))
    of_sample = names & set(map(plain_name, samples))
    if of_sample or (names and terms.spare_is_named and spare not in names):
        text = Text(
            "The retest must be of the spare, {spare} (clause {clause}), but trial {trial} was run on {machines}. "
            "Link the spare’s own trial, or say why this is it."
        ).fill(
            spare=sample_name(terms.particulars.spare or ""),
            clause=inspection.scheme.clause,
            trial=link.trial.id,
            machines=listed(tested),
        )
        yield _about(inspection, "retest_not_of_spare", link, text, (spare, samples))
