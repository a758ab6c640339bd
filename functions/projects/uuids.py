"""The admin API spells ids as UUIDs. It is the same id: its number fills the low bits, and a hash the rest."""

import hashlib
from uuid import UUID

from tenantry.base import ids

# A version 4 UUID has 122 free bits, in three runs around the version and the variant.
_LOW_BITS, _MIDDLE_BITS, _ID_BITS = 62, 12, 83


def to_uuid(any_id: str) -> str:
    filler = int.from_bytes(hashlib.sha256(any_id.encode()).digest()[:4])
    rest, low = divmod(filler << _ID_BITS | int(any_id[4:], 36), 1 << _LOW_BITS)
    high, middle = divmod(rest, 1 << _MIDDLE_BITS)
    return str(UUID(int=high << 80 | middle << 64 | low, version=4))


def to_project_id(text: str) -> str:
    """Empty, which no project has, unless the text is the spelling of a project's id."""
    try:
        bits = UUID(text).int
    except ValueError:
        return ""
    high, middle, low = bits >> 80, (bits >> 64) % (1 << _MIDDLE_BITS), bits % (1 << _LOW_BITS)
    project_id = ids.spell("prj", ((high << _MIDDLE_BITS | middle) << _LOW_BITS | low) % (1 << _ID_BITS))
    return project_id if to_uuid(project_id) == text.lower() else ""
