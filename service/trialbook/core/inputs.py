"""What clients send: the shared field types, their limits, and how a bad value is reported."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, GetCoreSchemaHandler, ValidationError
from pydantic_core import CoreSchema, PydanticCustomError

from trialbook.core.errors import Problem, Refusal
from trialbook.language import Text, joined, verbatim

MAX_DEPTH = 8
MAX_ID_LENGTH = 128
MAX_LINE_LENGTH = 200
MAX_PARAGRAPH_LENGTH = 4000
MAX_LISTED_ERRORS = 100

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")
_NOT_IN_ID = re.compile("[/\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def invalid(message: Text, field: str | None = None) -> PydanticCustomError:
    """The error for a validator to raise; `field` is for validators of a whole model."""
    return PydanticCustomError("invalid", "invalid value", {"text": message, "field": field})


def is_id(text: str) -> bool:
    """Ids stand in URLs, so they hold no slash and are no path of their own."""
    return (
        0 < len(text) <= MAX_ID_LENGTH
        and text == text.strip()
        and text not in (".", "..")
        and not _NOT_IN_ID.search(text)
    )


def _id(text: str) -> str:
    if not is_id(text):
        raise invalid(
            Text(
                "must hold no '/', no control character and no space at either end, and be more "
                "than dots. Choose another id."
            )
        )
    return text


def _printable(text: str) -> str:
    if found := _CONTROL.search(text):
        code = f"U+{ord(found[0]):04X}"
        raise invalid(Text("holds the control character {code}. Remove it.").fill(code=code))
    return text


def _filled(text: str) -> str:
    if not text.strip():
        raise invalid(Text("is blank. Fill it in."))
    return text


Id = Annotated[str, Field(min_length=1, max_length=MAX_ID_LENGTH), AfterValidator(_id)]
Line = Annotated[str, Field(max_length=MAX_LINE_LENGTH), AfterValidator(_printable)]
Name = Annotated[Line, Field(min_length=1), AfterValidator(_filled)]
Paragraph = Annotated[str, Field(max_length=MAX_PARAGRAPH_LENGTH), AfterValidator(_printable)]
Reason = Annotated[Paragraph, Field(min_length=1), AfterValidator(_filled)]


def _stop_open_lists_early(schema: object) -> None:
    """Pydantic gives up on a list at its `max_length`. One that has none would give an error for each bad entry."""
    if isinstance(schema, dict):
        if schema.get("type") == "list" and "max_length" not in schema:
            schema["fail_fast"] = True
        schema = [inner for key, inner in schema.items() if key not in ("default", "metadata")]
    if isinstance(schema, list | tuple):
        for inner in schema:
            _stop_open_lists_early(inner)


class Input(BaseModel):
    """Base of all that clients send: no unknown field, no NaN, and no "5" or true for a number."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: type[BaseModel], handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        schema = handler(source)
        _stop_open_lists_early(schema)
        return schema

    def sent(self) -> dict[str, Any]:
        """What the client gave, before any default. A null is the same as leaving the field out."""
        given: dict[str, Any] = self.__pydantic_serializer__.to_python(self, exclude_unset=True)
        if None in given.values():
            return {name: value for name, value in given.items() if value is not None}
        return given


def _without_defaults(schema: dict[str, Any]) -> None:
    for field in schema["properties"].values():
        field.pop("default", None)


class Changes(Input):
    """Base of inputs in which only the given fields count. Its schema shows no default for a client to send."""

    model_config = ConfigDict(json_schema_extra=_without_defaults)


ModelT = TypeVar("ModelT", bound=BaseModel)


def parse(model: type[ModelT], sent: object) -> ModelT:
    """Validate `sent`, or raise a `Problem` that names every bad field."""
    try:
        return model.model_validate(sent)
    except ValidationError as error:
        raise invalid_fields(error.errors(include_url=False)) from None


def invalid_fields(errors: Sequence[Mapping[str, Any]], *, skip: int = 0) -> Problem:
    """Pydantic's errors as one problem. `skip` is how many steps of each error's path to leave out."""
    return together([field_problem(each, each["loc"][skip:]) for each in errors[:MAX_LISTED_ERRORS]])


def together(problems: Sequence[Problem]) -> Problem:
    """One problem that speaks for the first of several and lists them all."""
    first = problems[0]
    if len(problems) == 1 and first.errors:
        return first
    return type(first)(
        first.code,
        first.message,
        field=first.field,
        index=first.index,
        errors=[single for each in problems for single in each.errors or [each]][:MAX_LISTED_ERRORS],
    )


def quoted(value: object) -> str:
    """A client's value, cut short and safe to put in a message."""
    text = _CONTROL.sub("\ufffd", str(value))
    return text if len(text) <= MAX_ID_LENGTH else text[:MAX_ID_LENGTH] + "…"


_A_NUMBER = Text("must be a number, without quotes or a unit.")
_A_WHOLE_NUMBER = Text("must be a whole number.")
_A_TRUTH = Text("must be true or false.")
_AN_OBJECT = Text("must be a JSON object.")
_COMPLAINTS = {
    "missing": Text("is required. Add it."),
    "extra_forbidden": Text("is not a known field here. Check its spelling, or remove it."),
    "greater_than_equal": Text("must be at least {ge}. Check the value."),
    "greater_than": Text("must be above {gt}. Check the value."),
    "less_than_equal": Text("must be at most {le}. Check the value and its unit."),
    "less_than": Text("must be below {lt}. Check the value and its unit."),
    "finite_number": Text("must be a finite number. Check the value."),
    "literal_error": Text("must be {expected}. Choose one of them."),
    "string_too_long": Text("is longer than {max_length} characters. Shorten it."),
    "string_too_short": Text("is too short. Fill it in."),
    "too_long": Text("has more than {max_length} entries. Send fewer."),
    "too_short": Text("needs at least {min_length} entries."),
    "string_pattern_mismatch": Text("must match {pattern}. Check its form and case."),
    "string_type": Text("must be text, in quotes."),
    "string_unicode": Text("is not valid Unicode text. Retype it."),
    "list_type": Text("must be a JSON list."),
    **dict.fromkeys(("float_type", "float_parsing"), _A_NUMBER),
    **dict.fromkeys(("int_type", "int_parsing"), _A_WHOLE_NUMBER),
    **dict.fromkeys(("bool_type", "bool_parsing"), _A_TRUTH),
    **dict.fromkeys(("model_type", "dict_type", "model_attributes_type"), _AN_OBJECT),
}
_CODES = {"missing": "missing_field", "extra_forbidden": "unknown_field"}


def field_problem(error: Mapping[str, Any], path: Iterable[str | int]) -> Problem:
    """One of Pydantic's errors, in words for the person who sent the value."""
    context = error.get("ctx") or {}
    steps = [*path, context["field"]] if context.get("field") else path
    field = ".".join(quoted(step) for step in steps) or None
    if error["type"] == "invalid":
        complaint = context["text"]
    elif error["type"] in _COMPLAINTS:
        plain = {name: f"{v:.15g}" if isinstance(v, float) else v for name, v in context.items()}
        complaint = _COMPLAINTS[error["type"]].fill(**plain)
    else:
        complaint = Text("is not valid: {cause}.").fill(cause=quoted(error["msg"]))
    message = joined([field or Text("The body"), complaint], verbatim(" "))
    return Refusal(_CODES.get(error["type"], "invalid_field"), message, field=field)
