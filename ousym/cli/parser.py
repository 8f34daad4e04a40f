"""The command's options."""

from argparse import (
    ArgumentParser,
    ArgumentTypeError,
    BooleanOptionalAction,
    Namespace,
    RawDescriptionHelpFormatter,
)
from collections.abc import Iterator, Sequence
from decimal import Decimal
from importlib.metadata import version
from typing import Any, NoReturn

from ousym.export import FORMATS
from ousym.formulas.eigenfunctions import FORMS
from ousym.model import NOISE_ARGUMENTS
from ousym.spectral.checking import ENGINES
from ousym.spectral.solution import METHODS

#: Options whose value may start with a minus sign, which argparse would take for another option.
_SIGNED = ("--drift", "--diffusion", "--mean", "--forcing", "--index", "--up-to", "--at",
           "--correlation")  # fmt: skip
MATRICES = ("drift", "diffusion", "mean", "forcing")
_EXAMPLES = """examples:
  ousym solve --sde "dx = v dt; dv = (-x - v) dt + dW" --index 2,1
  ousym solve --drift "[[-1,1],[0,-2]]" --diffusion "[[1,0],[0,1]]" --index 2,1
  ousym solve --example kramers --set omega=1 --max-degree 2 --format latex

The index counts the powers of each mode of the drift, slowest first."""


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)  # so that new options break no script

    def _print_message(self, message: str, file: Any = None) -> None:
        if file:  # argparse would hide that the help could not be written
            file.write(message)
            file.flush()

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"ousym: error: {message}. See `{self.prog} --help`.\n")


def parse(words: Sequence[str]) -> Namespace:
    parser = _Parser(
        prog="ousym", description="Exact eigenfunctions of dX = A (X - mean) dt + B dW."
    )
    parser.add_argument("--version", action="version", version=f"ousym {version('ousym')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    solve = commands.add_parser(
        "solve",
        help="compute and verify eigenfunctions",
        usage="%(prog)s SYSTEM --index N [options]",
        description=_EXAMPLES,
        formatter_class=RawDescriptionHelpFormatter,
    )
    _add_choice(solve)
    _add_system(solve)
    _add_output(solve)
    _add_work(solve).add_argument("--method", choices=METHODS, default="auto", help="the solver")
    _add_reading(solve)

    info = commands.add_parser(
        "info",
        help="show the rates, modes, covariance and class",
        usage="%(prog)s SYSTEM [options]",
        description="For example: ousym info --example kramers",
    )
    _add_system(info)
    _add_limits(info)
    _add_reading(info)

    verify = commands.add_parser("verify", help="recheck a saved result")
    verify.add_argument("file", help="written by ousym.save or --format json")
    _add_work(verify)

    commands.add_parser("examples", help="list the built-in systems")
    return parser.parse_args(list(_with_signed_values_attached(words)))


def _add_system(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "SYSTEM: equations, a model, an example, or matrices"
    ).add_argument
    add("--sde", metavar="TEXT", help="equations, plain or in LaTeX, or a file that holds them")
    add("model", nargs="?", help="a JSON or TOML file")
    add("--example", metavar="NAME", help="one of those that `ousym examples` lists")
    add("--drift", metavar="A", help="a file, or a literal such as '[[-1,1],[0,-2]]'")
    add("--diffusion", metavar="B", help="a file or a literal")
    add("--diffusion-is", choices=NOISE_ARGUMENTS, help="what --diffusion holds (default: B)")
    add("--mean", help="a file or a literal")
    add("--forcing", metavar="b", help="in place of --mean, for dX = (A X + b) dt + B dW")
    add("--require-stable", action=BooleanOptionalAction,
        help="whether to refuse an unstable drift (default: yes, but not in info)")  # fmt: skip
    add("--variables", metavar="NAMES", help="such as x,v")
    add("--set", metavar="NAME=VALUE", type=_assignment, action="append", default=[],
        help="give a parameter a value")  # fmt: skip
    add = parser.add_argument_group("with --sde").add_argument
    add("--at", metavar="POINT", help="the fixed point at which to linearize, such as 1,0")
    add("--correlation", metavar="C", help="of the noises, such as '[[1,rho],[rho,1]]'")
    add("--calculus", choices=("ito", "stratonovich"), help="how to read them (default: ito)")


def _add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("for matrix files that can be read in two ways").add_argument
    add("--header", action=BooleanOptionalAction, help="whether the first row holds labels")
    add("--row-names", action=BooleanOptionalAction, help="whether the first column does")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal point or comma")
    add("--encoding", help="such as cp1252")
    for matrix in MATRICES:
        add(f"--{matrix}-name", metavar="NAME", help="its variable or sheet, in a file of several")
        for option in ("header", "row-names"):
            add(f"--{matrix}-{option}", action=BooleanOptionalAction, help="for this file alone")
        add(f"--{matrix}-decimal", choices=(".", ","), metavar="MARK", help="for this file alone")
        add(f"--{matrix}-encoding", metavar="ENCODING", help="for this file alone")


def _add_choice(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("which eigenfunctions").add_mutually_exclusive_group()
    add.add_argument("--index", metavar="N", type=_integers, help="one, such as 2,1")
    add.add_argument("--max-degree", metavar="K", type=int, help="all up to this total degree")
    add.add_argument("--up-to", metavar="N", type=_integers, help="all with an index up to this")
    add.add_argument("--slowest", metavar="K", type=int, help="this many, from the constant on")


def _add_output(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--format", choices=FORMATS, help="export instead of plain text")
    add("--form", choices=("auto", *FORMS), default="auto", help="how to write the polynomial")
    add("-o", "--output", metavar="FILE", help="write to this file; - is standard output")


def _add_work(parser: ArgumentParser) -> Any:
    group = parser.add_argument_group("computation")
    group.add_argument("--engine", choices=("auto", *ENGINES), default="auto", help="the verifier")
    group.add_argument("--jobs", metavar="K", type=_positive, default=1, help="processes to use")
    _add_limits(group)
    return group


def _add_limits(parser: Any) -> None:
    parser.add_argument(
        "--limit",
        metavar="NAME=SIZE",
        type=_limit,
        action="append",
        default=[],
        help="change one of ousym.limits, such as terms=1e7",
    )


def _with_signed_values_attached(words: Sequence[str]) -> Iterator[str]:
    """Join an option to its value with =, so that a value like -1 is not read as an option."""
    remaining = iter(words)
    for word in remaining:
        value = next(remaining, None) if word in _SIGNED else None
        if value is None or value.startswith("--"):
            yield from [word] if value is None else [word, value]
        else:
            yield f"{word}={value}"


def _integers(text: str) -> tuple[int, ...]:
    try:
        return tuple(map(int, text.strip("()[] ").replace(",", " ").split()))
    except ValueError:
        raise ArgumentTypeError(f"{text[:40]!r} is not a list of integers such as 2,1") from None


def _positive(text: str) -> int:
    if not (text.isdecimal() and len(text) < 4 and int(text)):
        raise ArgumentTypeError(f"{text[:40]!r} is not an integer from 1 to 999")
    return int(text)


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text[:40]!r} is not of the form NAME=VALUE")
    return name.strip(), value


def _limit(text: str) -> tuple[str, int]:
    name, value = _assignment(text)
    try:
        if 0 <= (size := Decimal(value)) < 10**100:
            return name, int(size)
    except ArithmeticError:
        pass
    raise ArgumentTypeError(f"{value[:40]!r} is not a size such as 5000 or 1e7")
