"""Textbook systems by name."""

from typing import Any, NamedTuple

from ousym.errors import InputError
from ousym.operator import OUOperator


class Example(NamedTuple):
    description: str
    #: The index that the command shows unless it is given another.
    degrees: tuple[int, ...]
    arguments: dict[str, Any]


EXAMPLES = {
    "triangular": Example(
        "a non-normal drift with rates 1 and 2",
        (2, 1),
        {"A": "[-1 1; 0 -2]", "B": "[1 0; 0 1]"},
    ),
    "oscillator": Example(
        "an underdamped oscillator, with noise on the velocity only",
        (2, 1),
        {"A": "[0 1; -1 -1]", "B": [0, "sqrt(2)"], "variables": "x v"},
    ),
    "critical": Example(
        "a critically damped oscillator, whose drift is one Jordan block",
        (2, 1),
        {"A": "[0 1; -1 -2]", "B": [0, 2], "variables": "x v"},
    ),
    "feedback": Example(
        "three stages with negative feedback, whose rates are roots of a cubic",
        (1, 1, 0),
        {"A": "[-1 0 -1; 1 -2 0; 0 1 -3]", "B": "[1 0 0; 0 1 0; 0 0 1]"},
    ),
    "vasicek": Example(
        "Vasicek's short rate, in symbols",
        (3,),
        {"A": "-kappa", "B": "sigma", "mean": "theta", "variables": "r"},
    ),
    "kramers": Example(
        "Kramers' oscillator at temperature T, in symbols",
        (1, 1),
        {"A": [[0, 1], ["-omega^2", "-gamma"]], "B": [0, "sqrt(2*gamma*T)"], "variables": "x v"},
    ),
    "rotation": Example(
        "a damped rotation, in symbols",
        (2, 1),
        {"A": [["-a", "b"], ["-b", "-a"]], "B": [["sigma", 0], [0, "sigma"]]},
    ),
    "beads": Example(
        "two beads on springs at temperatures T1 and T2, in symbols",
        (2, 1),
        {"A": [["-2*k", "k"], ["k", "-2*k"]], "Q": [["T1", 0], [0, "T2"]]},
    ),
}


def example(name: str) -> OUOperator:
    """A textbook system. The command ``ousym examples`` describes them all.

    Parameters
    ----------
    name : str
        In numbers: "triangular", "oscillator", "critical" or "feedback". In symbols: "vasicek",
        "kramers", "rotation" or "beads".

    Returns
    -------
    OUOperator

    Raises
    ------
    InputError
        If there is no such example.

    Examples
    --------
    >>> import ousym
    >>> ousym.example("kramers").covariance.tolist()
    [[T/omega**2, 0], [0, T]]
    """
    if name not in EXAMPLES:
        raise InputError(f"There is no example {name!r}. Use one of {', '.join(EXAMPLES)}.")
    return OUOperator(**EXAMPLES[name].arguments)
