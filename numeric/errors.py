"""The ways in which a number can fail to exist, or fail to be found."""


class NumericError(ArithmeticError):
    """No number can be given; the message says why."""


class Divergent(NumericError):
    """An integral or sum has no finite value. `sign` is +1 or -1, or 0 if it has no limit."""

    def __init__(self, message: str, sign: int = 0) -> None:
        super().__init__(message)
        self.sign = sign


class NotConverged(NumericError):
    """The value may exist, but its digits could not be confirmed."""


class Undefined(NumericError):
    """A function has no real value where one is needed."""


class NoRoot(NumericError):
    """A function does not cross zero where it was asked to."""
