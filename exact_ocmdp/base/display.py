"""The mark of what shows itself in a notebook."""


class Displayable:
    """The package gives it `_repr_html_`, from `views.notebook`."""
