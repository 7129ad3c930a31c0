"""The one exception that bad input raises."""


class DesignError(ValueError):
    """Input that cannot be used. The message names the cause and, where it can, the remedy."""
