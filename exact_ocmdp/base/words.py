"""Small pieces of English."""


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "state"), counted(1200, "state")
    ('1 state', '1,200 states')
    """
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"
