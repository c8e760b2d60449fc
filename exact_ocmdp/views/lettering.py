"""The size of a diagram's text, in points.

Graphviz would measure it with whatever fonts the host has, and so lay the same model out differently on
each machine. These are the widths of Times, which is what a diagram asks to be shown in.
"""

import unicodedata

FONT_SIZE = 12
LINE_HEIGHT = 1.15 * FONT_SIZE
# In thousandths of the font's size.
_CHARACTERS_BY_WIDTH = {
    250: " ,.'|",
    278: "ijlt:;/\\",
    333: "frI()[]-!`",
    389: "sJ",
    444: 'acez?"',
    500: "bdghknopquvxy0123456789_*^#${}",
    564: "FPS+−±=<>~",
    611: "ELTZ",
    667: "BCR",
    722: "wADGHKNOQUVXY",
    778: "m&",
    944: "MW%@",
    1000: "…",
}
_WIDTHS = {character: width for width, characters in _CHARACTERS_BY_WIDTH.items() for character in characters}
_OTHER, _WIDE = 600, 1000


def width_of(line: str) -> float:
    return FONT_SIZE * sum(map(_width, unicodedata.normalize("NFD", line))) / 1000


def size_of(lines: list[str]) -> tuple[float, float]:
    return max(map(width_of, lines), default=0), LINE_HEIGHT * len(lines)


def _width(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return _WIDTHS.get(character, _WIDE if unicodedata.east_asian_width(character) in ("W", "F") else _OTHER)
