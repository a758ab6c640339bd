"""Contrast, as WCAG 2 measures it. A colour is `#rgb` or `#rrggbb`."""

_READABLE = 4.5  # WCAG's AA
# Of all the backgrounds in the dashboard and in mail, and of any colour's wash, the hardest to read on.
_DIMMEST_LIGHT, _BRIGHTEST_DARK = "#e6e6e6", "#33353c"


def channels_of(color: str) -> list[int]:
    digits = color[1:] if len(color) == 7 else "".join(digit * 2 for digit in color[1:])
    return list(bytes.fromhex(digits))


def contrast(one: str, other: str) -> float:
    darker, lighter = sorted(map(_luminance, (one, other)))
    return (lighter + 0.05) / (darker + 0.05)


def text_on(color: str) -> str:
    """White or black: on any colour, one of them has a contrast of 4.5."""
    return max(("#ffffff", "#000000"), key=lambda text: contrast(text, color))


def as_text_on_light(color: str) -> str:
    """The nearest shade of the colour that is readable on a light page."""
    return _readable(color, _DIMMEST_LIGHT, "#000000")


def as_text_on_dark(color: str) -> str:
    return _readable(color, _BRIGHTEST_DARK, "#ffffff")


def mix(color: str, other: str, share_of_other: float) -> str:
    pairs = zip(channels_of(color), channels_of(other), strict=True)
    return "#" + bytes(round(own + (theirs - own) * share_of_other) for own, theirs in pairs).hex()


def _readable(color: str, background: str, toward: str) -> str:
    shades = (mix(color, toward, step / 20) for step in range(21))
    return next(shade for shade in shades if contrast(shade, background) >= _READABLE)


def _luminance(color: str) -> float:
    shares = (channel / 255 for channel in channels_of(color))
    red, green, blue = (each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in shares)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
