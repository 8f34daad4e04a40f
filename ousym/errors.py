"""Every error that ousym raises, and its warnings."""


class OUError(Exception):
    """Base class of all ousym's errors."""


class InputError(OUError, ValueError):
    """An argument or a file cannot be understood, or is not what the function takes."""


class NoSolutionError(OUError, ValueError):
    """The question is well formed, but what it asks for does not exist."""


class UnstableDriftError(NoSolutionError):
    """An eigenvalue of the drift does not have a negative real part."""


class TooLargeError(OUError):
    """The answer exists, but is too large to compute or write out in the form asked for."""


class MissingExtraError(OUError, ImportError):
    """An optional dependency is not installed."""


class RoundedInputWarning(UserWarning):
    """A float looks like the rounding of another number, or rounding has spoilt a covariance."""


class DoubtfulInputWarning(UserWarning):
    """The input has a meaning, and gets its answer, but something else was probably meant."""
