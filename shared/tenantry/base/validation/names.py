"""Which characters a name may hold. Names are shown in pages, mails and terminals, where some hide or steer text."""

import unicodedata

# Invisible, but part of how a script or an emoji is spelt: joiners, direction marks, and the tags of a flag.
_SPELLING = frozenset("\u200c\u200d\u200e\u200f\u061c\u180e") | frozenset(map(chr, range(0xE0020, 0xE0080)))
_BLANK_LETTERS = frozenset("\u115f\u1160\u2800\u3164\uffa0")


def check(name: str) -> str:
    wrong = next(filter(_is_refused, name), None) if any(map(_is_visible, name)) else name[:1]
    if wrong:
        called = unicodedata.name(wrong, "a control character").lower()
        raise ValueError(f"contains an invisible or disruptive character, U+{ord(wrong):04X} ({called}). Remove it")
    return name


def cleaned(name: str) -> str:
    """For a name that nobody can be asked to correct. Empty if nothing of it shows."""
    kept = "".join(character for character in name if not _is_refused(character)).strip()
    return kept if any(map(_is_visible, kept)) else ""


def _is_refused(character: str) -> bool:
    return unicodedata.category(character) in ("Cc", "Cf", "Zl", "Zp") and character not in _SPELLING


def _is_visible(character: str) -> bool:
    kind = unicodedata.category(character)
    return kind[0] not in "MZ" and kind not in ("Cc", "Cf") and character not in _BLANK_LETTERS
