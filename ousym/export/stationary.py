"""What an adjoint eigenfunction adds to a script: the density p, and 𝒜* on its multiples."""

from collections.abc import Callable, Iterator

from ousym.description.tree import Expression, call, multiple, total
from ousym.export.root_values import numerical
from ousym.export.writer import EigenfunctionWriter, image, product, transpose

Conversion = Callable[[Expression], Expression]


def fokker_planck(writer: EigenfunctionWriter) -> str:
    """The parts of 𝒜* on multiples of p. A wrong Σ⁻¹ leaves a potential, and so a residual."""
    slope, current = (image(M, "coordinates", "mean") for M in ("inverseSigma", "circulation"))
    return writer.assign(
        "L* q = div(Q grad q - A (x - mean) q). By the product rule, L* (ratio p)/p is "
        "(<driftVelocity, grad> + Tr(Q Hessian) + potential) ratio.",
        circulation=total(["A", product("Q", "inverseSigma")]),
        driftVelocity=image(total(["A", multiple(-2, "circulation")]), "coordinates", "mean"),
        potential=total([call("dot", slope, current), multiple(-1, call("trace", "circulation"))]),
    )


def stationarity() -> Expression:
    """The matrix that vanishes if 𝒜* p = 0."""
    halves = product("inverseSigma", "A"), product(transpose("A"), "inverseSigma")
    return total([*halves, multiple(2, product("inverseSigma", "Q", "inverseSigma"))])


def lyapunov_solver(writer: EigenfunctionWriter) -> Iterator[str]:
    """Define the script's solver for Σ, by Jameson's formula in the terms A^i Q (Aᵀ)^j."""
    if "charCoefficients" not in writer.record.named:
        return
    sums = [
        call("synthetic", multiple(-2, "noise"), "polynomial", "drift", transpose("drift")),
        call("synthetic", "drift", "polynomial", "drift", multiple(0, "drift")),
    ]
    yield writer.define(
        "The inverse of the stationary covariance, which is too long to write out. This defines p, "
        "and is computed only when a value is asked for.",
        "inverseSigmaOf",
        ["drift", "noise", "polynomial"],
        call("solve", *sums),
    )


def precision(writer: EigenfunctionWriter, convert: Conversion) -> Expression:
    if "inverseSigma" in writer.record.named:
        return convert("inverseSigma")
    return call("inverseSigmaOf", *map(convert, ["A", "Q", "charCoefficients"]))


def times_density(writer: EigenfunctionWriter, is_function: bool) -> Iterator[str]:
    """The density and φ itself, in a language that has more than polynomials."""
    record, language = writer.record, writer.language
    if not record.is_adjoint or "gaussian" not in language.syntax.calls:
        return
    # In a language without formulas, the exponential of a letter would be a truncated series.
    if not language.has_formulas and any(x.symbol is not None for x in record.parameters):
        return
    is_float = not language.has_formulas and writer.has_inexact_letters
    inverse = precision(writer, numerical if is_float else writer.exactly)
    form = call("dot", call("minus", "point", "mean"), image("quadratic", "point", "mean"))
    value = call(
        "gaussian", "quadratic", numerical(form) if is_float else form, len(record.variables)
    )
    yield writer.define("", "gaussianAt", ["quadratic", "point"], value)
    yield writer.define("p at a point.", "density", ["point"], call("gaussianAt", inverse, "point"))
    times = "timesEach" if writer.is_family else "times"
    if is_function:
        ratio = call("approximate" if is_float else "ratio", "point")
        value = call(times, ratio, call("density", "point"))
        yield writer.define("", "phi", ["point"], value)
    elif language.has_formulas:
        yield writer.assign(phi=call(times, "ratio", call("density", "coordinates")))
