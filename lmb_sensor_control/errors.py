"""The one exception that bad input raises."""


class InputError(ValueError):
    """A parameter, file or message that cannot be used. One line of text names the cause."""
