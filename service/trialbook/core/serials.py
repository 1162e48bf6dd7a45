"""Models, serial numbers and units as people type them."""

import re
import unicodedata

_SEPARATOR = re.compile(r"[\s_\-‐-―−]+")
_IGNORED = re.compile(r"(?<!\d)-|-(?!\d)|型$")


def plain_name(text: str) -> str:
    """The same for "4GD-10", "4gd—10 型" and "４ＧＤ１０". Only a dash between two digits is kept."""
    dashed = _SEPARATOR.sub("-", unicodedata.normalize("NFKC", text).strip())
    return _IGNORED.sub("", dashed).casefold()
