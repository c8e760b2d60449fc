"""The mark of what shows itself in a notebook."""

from collections.abc import Callable
from typing import ClassVar, TypeVar

_Kind = TypeVar("_Kind", bound=type)


class Displayable:
    """The package sets `to_html`, so that the classes themselves know nothing of views."""

    to_html: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Displayable.to_html(self)


def displayable(kind: _Kind) -> _Kind:
    """For a named tuple, which can have no other base."""
    setattr(kind, Displayable._repr_html_.__name__, Displayable._repr_html_)
    return kind
