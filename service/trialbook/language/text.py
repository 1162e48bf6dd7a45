"""Text that is not yet in a language: it is put into one only where the reader is known."""

from collections.abc import Callable, Iterable
from functools import partial

from trialbook.language.catalogues import ENGLISH, LANGUAGES, Language, translations
from trialbook.language.direction import isolated


class Text:
    """A message of the catalogues. Give the English as a literal, so that `make messages` finds it."""

    __slots__ = ("_source",)

    def __init__(self, message: str | Callable[[Language], str]) -> None:
        self._source = message

    def say(self, language: Language) -> str:
        source = self._source
        return translations(language).gettext(source) if isinstance(source, str) else source(language)

    @property
    def en(self) -> str:
        return self.say(ENGLISH)

    def in_every_language(self) -> dict[str, str]:
        """For storing; `Words` reads it back."""
        return {language: self.say(language) for language in LANGUAGES}

    def fill(self, **values: object) -> "Text":
        """Put values into the `{name}` places. A value that is a `Text` goes in by language."""
        return Text(
            lambda language: self.say(language).format(
                **{name: _said(value, language) for name, value in values.items()}
            )
        )

    def rewritten(self, change: Callable[[str, Language], str]) -> "Text":
        return Text(lambda language: change(self.say(language), language))

    def capitalised(self) -> "Text":
        return self.rewritten(lambda said, _: said.lstrip()[:1].upper() + said.lstrip()[1:])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and self.en == other.en

    def __hash__(self) -> int:
        return hash(self.en)

    def __reduce__(self) -> tuple[Callable[[], "Text"], tuple[()]]:
        """A function cannot be pickled, so a text goes to another process as what it says."""
        return partial(Words, **self.in_every_language()), ()

    def __repr__(self) -> str:
        return f"Text({self.en!r})"


class Words(Text):
    """Data that comes with its own languages, such as a name in a standard or a heading that the importer knows."""

    __slots__ = ("spellings",)

    def __init__(self, **by_language: str) -> None:
        super().__init__(lambda language: by_language.get(language, by_language[ENGLISH]))
        self.spellings = tuple(by_language.values())


def _said(value: object, language: Language) -> object:
    if isinstance(value, Text):
        return value.say(language)
    return isolated(value) if isinstance(value, str) else value


def pgettext(context: str, message: str) -> Text:
    """For English words that another language translates in more than one way."""
    return Text(lambda language: translations(language).pgettext(context, message))


def ngettext(one: str, many: str, count: int) -> Text:
    return Text(lambda language: translations(language).ngettext(one, many, count))


def verbatim(text: str) -> Text:
    """The same in every language."""
    return Text(lambda _: text)


def joined(parts: Iterable[Text | str], separator: Text | None = None) -> Text:
    """By default, as the phrases of one sentence."""
    kept, between = list(parts), separator or Text(", ")
    return Text(lambda language: between.say(language).join(str(_said(part, language)) for part in kept))


def listed(names: Iterable[Text | str]) -> Text:
    return joined(names, pgettext("between names", ", "))


def either(names: Iterable[Text | str]) -> Text:
    return joined(names, Text(" or "))
