"""Photos in a report, scaled for print."""

from collections.abc import Callable, Iterator, Sequence

from trialbook.core.errors import Damage, NotFound
from trialbook.core.questions import record_number
from trialbook.language import Text, joined, verbatim
from trialbook.logbook.photos import scaled_photo
from trialbook.topics.photos import Photo
from trialbook.web.reports.document import NOTHING, Block, Paragraph, Picture, Pictures, Section
from trialbook.web.reports.source import AnySource
from trialbook.web.wording.sentences import labelled

MAX_PICTURES = 100
_LONGEST_SIDE = 900


def pictures(source: AnySource, photos: Sequence[tuple[Photo, Text | str]]) -> Iterator[Block]:
    """Each photo comes with what it is of."""
    state, found, notes = source.state, [], []
    for photo, subject in photos[:MAX_PICTURES]:
        caption = labelled(subject, photo.caption) if photo.caption else subject
        try:
            picture = scaled_photo(source.service.logbook, type(state), state.id, photo.sha256, _LONGEST_SIDE)
        except (NotFound, Damage):
            missing = Text("Photo {number} ({caption}) is missing from this installation, or was changed.")
            notes.append(missing.fill(number=record_number(photo.sequence), caption=caption))
        else:
            found.append(Picture(picture.content, picture.width, picture.height, caption))
    if len(photos) > MAX_PICTURES:
        notes.append(
            Text("Photos not shown: {count}. They are in the zip export.").fill(
                count=len(photos) - MAX_PICTURES
            )
        )
    yield Pictures(found)
    yield from (Paragraph(note, "note") for note in notes)


def photos_annex(source: AnySource, describe: Callable[[str], Sequence[Text | str] | None]) -> Section:
    """`describe` says what a record is, or gives None if its photos do not belong here."""
    state = source.state
    described = ((photo, describe(photo.target)) for photo in state.photos)
    shown = [(photo, joined(parts, verbatim(" · "))) for photo, parts in described if parts]
    blocks = list(pictures(source, shown)) if shown else []
    removed = Text("{name} took a photo off a record at {time} ({number}). Reason: {reason}")
    taken_off = []
    for photo, each in state.photos.removals:
        time, number = source.time(each["recorded_at"]), record_number(each["sequence"])
        sentence = removed.fill(name=each["recorded_by"], time=time, number=number, reason=each["reason"])
        blocks.append(Paragraph(sentence, "note"))
        taken_off.append((photo, Text("Taken off by {number}").fill(number=number)))
    if taken_off and not source.is_of_release_0_2:  # which left them out
        blocks += pictures(source, taken_off)
    return Section(Text("Photos of the records"), blocks or [NOTHING])
