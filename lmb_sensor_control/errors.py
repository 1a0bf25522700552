"""The one exception that bad input raises."""


class InputError(ValueError):
    """A parameter, file or message that cannot be used. Its text is one line that names the cause."""
