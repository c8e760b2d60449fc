"""The two ways in which a certificate can fail: it is refused, or it is rejected."""


class Malformed(Exception):
    """The file is not a certificate of a known version."""


class TooLarge(Malformed):
    """Checking it would take more memory than the checker allows itself."""


class Rejected(Exception):
    """The certificate is readable, and the named condition does not hold."""

    def __init__(self, condition: str, detail: str) -> None:
        super().__init__(f"{condition}: {detail}")
        self.condition = condition


def reject(condition: str, detail: str) -> None:
    raise Rejected(condition, detail)


class NotProved(LookupError):
    """A verified certificate was asked about a configuration at which it bounds nothing."""
