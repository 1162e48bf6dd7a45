"""JPEG, PNG and WebP: checked by decoding, and scaled upright. Pillow is imported only when one is read."""

import warnings
from collections.abc import Callable
from io import BytesIO
from typing import TYPE_CHECKING, NamedTuple

from trialbook.core.errors import Problem, Refusal, TooLarge
from trialbook.language import Text

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_PHOTO_MEGABYTES = 10
MAX_PHOTO_BYTES = MAX_PHOTO_MEGABYTES * 1024 * 1024
MAX_MEGAPIXELS = 40
# Each scan of a progressive JPEG is a pass over the whole picture. A camera writes about ten.
_MAX_SCANS = 500
_START_OF_SCAN = b"\xff\xda"


class Format(NamedTuple):
    name: str
    media_type: str
    suffix: str


class Picture(NamedTuple):
    """An upright JPEG with no metadata."""

    content: bytes
    width: int
    height: int


_JPEG, _PNG = Format("JPEG", "image/jpeg", "jpg"), Format("PNG", "image/png", "png")
_WEBP = Format("WEBP", "image/webp", "webp")
_OTHERS = {
    "HEIC": (b"ftyphei", b"ftyphev", b"ftypmif1", b"ftypmsf1"),
    "AVIF": (b"ftypavi",),
    "GIF": (b"GIF8",),
    "TIFF": (b"II*\0", b"MM\0*"),
    "BMP": (b"BM",),
    "PDF": (b"%PDF",),
}


def too_many_bytes() -> Problem:
    message = Text("The photo is larger than {limit} MB. Scale it down.")
    return TooLarge("photo_too_large", message.fill(limit=MAX_PHOTO_MEGABYTES))


def format_of(content: bytes) -> Format:
    """By its first bytes, whatever it was called."""
    if content.startswith(b"\xff\xd8\xff"):
        return _JPEG
    if content.startswith(b"\x89PNG\r\n\x1a\n"):
        return _PNG
    if content.startswith(b"RIFF") and content[8:12] == b"WEBP":
        return _WEBP
    message = Text("A photo must be JPEG, PNG or WebP, and this is {what}. Save it as JPEG.")
    raise Refusal("unsupported_photo", message.fill(what=_what(content)))


def _what(content: bytes) -> str | Text:
    if b"<svg" in content[:2000].lower():
        return "SVG"
    names = (
        name for name, marks in _OTHERS.items() if content.startswith(marks) or content.startswith(marks, 4)
    )
    return next(names, Text("another kind of file") if content else Text("an empty file"))


def check_photo(content: bytes) -> None:
    """Refuse what `scaled` could not show."""
    scaled(content, 64)


def scaled(content: bytes, longest: int) -> Picture:
    """Upright by its EXIF, and with no side above `longest` pixels."""
    if len(content) > MAX_PHOTO_BYTES:
        raise too_many_bytes()
    format = format_of(content)
    try:
        image = _decoded(content, format, longest)
    except (OSError, SyntaxError, ValueError, EOFError) as error:
        message = Text("The photo is damaged or cut short, and cannot be shown. Send it again.")
        raise Refusal("unreadable_photo", message) from error
    saved = BytesIO()
    image.save(saved, "JPEG", quality=82)
    return Picture(saved.getvalue(), *image.size)


def scaled_from(read: Callable[[], bytes], longest: int) -> Picture:
    """As `scaled`, for a job that should hold no bytes while it waits."""
    return scaled(read(), longest)


def _decoded(content: bytes, format: Format, longest: int) -> "Image":
    from PIL import Image

    # Pillow warns of a large picture and of bad metadata. The first is refused here, and the second ignored.
    warnings.filterwarnings("ignore", module=r"PIL\.")
    try:
        image: Image.Image = Image.open(BytesIO(content), formats=[format.name])
    except Image.DecompressionBombError:
        raise _too_many_pixels() from None
    if image.width * image.height > MAX_MEGAPIXELS * 1_000_000:
        raise _too_many_pixels()
    if format is _JPEG and content.count(_START_OF_SCAN) > _MAX_SCANS:
        raise ValueError("too many scans")
    image.draft(None, (longest, longest))
    image.load()
    orientation = _orientation(image)
    if image.mode.startswith("I"):  # 16 bits of grey, which `convert` would cut off at white
        image = image.point(lambda value: value / 256)
    image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    image.thumbnail((longest, longest))
    on_white = Image.new("RGB", image.size, "white")
    on_white.paste(image, mask=image if image.mode == "RGBA" else None)
    turns = Image.Transpose
    turn = {
        2: turns.FLIP_LEFT_RIGHT,
        3: turns.ROTATE_180,
        4: turns.FLIP_TOP_BOTTOM,
        5: turns.TRANSPOSE,
        6: turns.ROTATE_270,
        7: turns.TRANSVERSE,
        8: turns.ROTATE_90,
    }.get(orientation)
    return on_white if turn is None else on_white.transpose(turn)


def _orientation(image: "Image") -> int:
    """`ImageOps.exif_transpose` also writes the EXIF anew, which fails on the odd tags of some phones."""
    from PIL.ExifTags import Base

    try:
        return int(image.getexif().get(Base.Orientation, 1))
    except (SyntaxError, TypeError, ValueError):
        return 1


def _too_many_pixels() -> Problem:
    message = Text("The photo has more than {limit} million pixels. Scale it down.")
    return TooLarge("photo_too_large", message.fill(limit=MAX_MEGAPIXELS))
