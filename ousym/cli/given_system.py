"""The operator that the command's options describe."""

from argparse import Namespace
from functools import partial
from typing import Any

import sympy

from ousym.arguments.model_file import read_model_arguments
from ousym.cli import console
from ousym.cli.parser import MATRICES
from ousym.equations.fixed_points import brief
from ousym.errors import InputError, UnstableDriftError
from ousym.examples import example
from ousym.operator import OUOperator
from ousym.reading.files import decode, read_bytes
from ousym.reading.matrices import is_path, read_source
from ousym.reading.tables import Fits, Options, shapes_of
from ousym.sde import SDE

_LABELS = ("header", "row_names")


def described_operator(options: Namespace, *, any_drift: bool = False) -> OUOperator:
    """Build the operator. With ``any_drift``, only --require-stable refuses an unstable drift."""
    _check_one_system(options)
    if options.sde is None:
        build = partial(_with_values, _arguments(options), options)
    else:
        build = partial(_linearized, _sde(options), options)
    settings = {} if options.require_stable is None else {"require_stable": options.require_stable}
    try:
        return build(**settings)
    except UnstableDriftError:
        if not any_drift or options.require_stable:
            raise
    return build(require_stable=False)


def _check_one_system(options: Namespace) -> None:
    has_matrices = options.drift is not None or options.diffusion is not None
    others = [source is not None for source in (options.sde, options.model, options.example)]
    if [has_matrices, *others].count(True) != 1:
        raise InputError(
            "Give the system in exactly one way: --sde, a model file, --example, or --drift with "
            "--diffusion."
        )
    if options.sde is None and (options.at or options.correlation or options.calculus):
        raise InputError("--at, --correlation and --calculus go with --sde. Leave them out.")
    has_stray_variables = options.variables and options.sde is None
    if not has_matrices and (
        options.mean or options.forcing or options.diffusion_is or has_stray_variables
    ):
        raise InputError(
            "--mean, --forcing, --variables and --diffusion-is go with --drift. In a model file, "
            "use its keys."
        )


def _sde(options: Namespace) -> SDE:
    text = options.sde
    if "=" not in text:
        text = decode(read_bytes(text), options.encoding)
    sde = SDE(
        text,
        variables=options.variables,
        correlation=options.correlation,
        calculus=options.calculus,
    )
    return sde.subs(options.set)


def _linearized(sde: SDE, options: Namespace, **settings: bool) -> OUOperator:
    operator = sde.linearize(options.at, **settings)
    if not sde._equations.is_linear:
        mean = operator._system.model.mean
        point = ", ".join(f"{x} = {brief(v)}" for x, v in zip(sde.variables, mean, strict=True))
        console.report(
            "note", f"The equations are not linear. This is their linear part at {point}."
        )
    return operator


def _arguments(options: Namespace) -> dict[str, Any]:
    if options.model is not None:
        return read_model_arguments(options.model)
    if options.example is not None:
        model = example(options.example)._system.model
        return {**model.matrices, "variables": model.variables}
    return _from_matrices(options)


def _with_values(arguments: dict[str, Any], options: Namespace, **settings: bool) -> OUOperator:
    operator = OUOperator(**(arguments | settings))
    return operator.subs(options.set) if options.set else operator


def _from_matrices(options: Namespace) -> dict[str, Any]:
    if options.drift is None or options.diffusion is None:
        raise InputError("Only one of --drift and --diffusion was given. Give both.")
    drift, noise = _read_matrix(options, "drift", shapes_of("A")), options.diffusion_is or "B"
    arguments = {"A": drift, "variables": options.variables}
    for argument, option in {noise: "diffusion", "mean": "mean", "forcing": "forcing"}.items():
        if getattr(options, option) is not None:
            arguments[argument] = _read_matrix(options, option, shapes_of(argument, drift.rows))
    return arguments


def _read_matrix(options: Namespace, matrix: str, fits: Fits) -> sympy.Matrix:
    """Read one matrix. An option for its own file overrides the one for all files."""
    own = {key: getattr(options, f"{matrix}_{key}") for key in (*_LABELS, "decimal", "encoding")}
    settings = {key: getattr(options, key) if own[key] is None else own[key] for key in own}
    sources = filter(None, (getattr(options, name) for name in MATRICES))
    several = sum(is_path(source) or "\n" in source for source in sources) > 1
    shared = frozenset(key for key in _LABELS if several and own[key] is None)
    name = getattr(options, f"{matrix}_name")
    with console.advice(matrix):
        return read_source(
            getattr(options, matrix), Options(**settings, name=name, fits=fits, shared=shared)
        )
