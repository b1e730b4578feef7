"""How results show in a notebook."""


class ResultDisplay:
    """The part of `Result` that draws."""
