"""The part of a script that defines and checks the compact form or the recurrence.

The field of all the rates may be too large to compute in, so the check has two halves. With F for
the vectors and D for the drift of the modes, F A = D F is checked exactly, and no entry of it has
more than one rate. It turns 𝒜 into the operator with drift D and diffusion F Q Fᵀ in
y = F (x - mean). The constants c are defined so that this diffusion is -(D c + c Dᵀ)/2, and that
operator is then applied. No row of F is divided by its scale until a value is asked for.

For an adjoint eigenfunction F Aᵀ = D F. With P = Σ⁻¹, y = F P (x - mean) and c = F P Fᵀ, the
equation 𝒜* p = 0 gives the same operator on the ratio to p.
"""

from collections.abc import Iterator
from functools import partial, reduce
from itertools import combinations_with_replacement
from math import comb

from flint import fmpq

from ousym.description.record import EigenfunctionRecord, Member
from ousym.description.tree import (
    Expanded,
    Expression,
    Letter,
    call,
    matrix,
    monomial,
    multiple,
    total,
)
from ousym.export import stationary
from ousym.export.language import Language
from ousym.export.root_values import approximations, exact_values, numerical
from ousym.export.writer import EigenfunctionWriter, image, product, transpose

_ZERO = fmpq(0)
_TRANSPOSED = transpose("modalDrift")


class ModalScript:
    """Writes the modes, the polynomial in them and its check, a paragraph at a time."""

    def __init__(self, record: EigenfunctionRecord, language: Language, is_family: bool) -> None:
        self.record, self.language = record, language
        self.modes = [mode.letter for mode in record.modes.values()]
        pairs = combinations_with_replacement(record.modes, 2) if record.form == "compact" else ()
        self.constants = {(j, k): record.modes[j].constants[k] for j, k in pairs}
        self.fault = Letter("fault")
        arguments = self.y, self.c, self.q, self.r, self.s = list(map(Letter, "ycqrs"))
        unknowns = [*self.modes, *self.constants.values(), self.fault]
        self.writer = EigenfunctionWriter(record, language, is_family, unknowns, arguments)
        self.places = {k: place for place, k in enumerate(record.modes, language.origin)}
        self.drift = transpose("A") if record.is_adjoint else "A"
        #: Whether the script has to compute vectors, or Σ⁻¹, that are too long to write.
        self.is_large = "charCoefficients" in record.named or any(
            mode.minimal for mode in record.modes.values()
        )

    def blocks(self) -> Iterator[str]:
        yield from self._vectors()
        yield from self._polynomial()
        yield from self._operator()
        yield from self._residual()
        yield from self._scaling()
        yield from stationary.lyapunov_solver(self.writer)
        yield from exact_values(self.writer, "mu")
        yield from self._in_variables()

    def _item(self, vector: Expression, k: int) -> Expression:
        return call("item", vector, self.places[k])

    def _entry(self, table: Expression, j: int, k: int) -> Expression:
        return call("entry", table, self.places[j], self.places[k])

    def _vectors(self) -> Iterator[str]:
        record, writer, modes = self.record, self.writer, self.record.modes
        drift = [
            [multiple(-1, mode.rate) if j == k else fmpq(int(j == mode.link)) for j in modes]
            for k, mode in modes.items()
        ]
        yield writer.assign(
            f"The modes numbered {', '.join(str(k + 1) for k in modes)}.",
            modalRates=call("vector", *(mode.rate for mode in modes.values())),
            modalDrift=matrix(drift),
        )
        polynomials = {writer.print(call("list", *m.minimal)): m.minimal for m in modes.values()}
        if self.is_large:
            yield from writer.functions("synthetic")
        parts = []
        for minimal in polynomials.values():
            zeros = [_ZERO] * len(record.variables)
            rows = matrix([m.vector if m.minimal == minimal else zeros for m in modes.values()])
            rest = call("vector", *minimal[1:-1]), multiple(-1, "modalDrift"), self.drift
            parts.append(call("synthetic", rows, *rest) if minimal else rows)
        side = "right" if record.is_adjoint else "left"
        yield writer.assign(
            f"Their {side} vectors are the rows of this matrix, each divided by its scale.",
            unscaled=total(parts),
            modalScales=call("vector", *(mode.scale for mode in modes.values())),
        )

    def _polynomial(self) -> Iterator[str]:
        record, writer = self.record, self.writer
        if record.form == "recurrence":
            yield from writer.functions("recurrence")
        value = writer.each([self._in_letters(member) for member in record.members])
        note = f"{writer.polynomial} in terms of the modes y and their constants c."
        yield writer.define(note, "modal", [self.y, self.c], value)

    def _in_letters(self, member: Member) -> Expression:
        if member.polynomial is not None:
            images: dict[Expression, Expression]
            images = {mode.letter: self._item(self.y, k) for k, mode in self.record.modes.items()}
            images |= {c: self._entry(self.c, *pair) for pair, c in self.constants.items()}
            unknowns = [images[x] for x in member.polynomial.unknowns]
            return Expanded(unknowns, member.polynomial.terms)
        indices = (call("list", *(index[k] for k in self.places)) for index in member.weights)
        parts = (call("recurrence", index, self.y, self.c) for index in indices)
        return total(map(multiple, member.weights.values(), parts))

    def _operator(self) -> Iterator[str]:
        record, modes = self.record, self.record.modes
        pairs = [[(min(j, k), max(j, k)) for k in modes] for j in modes]
        if self.constants:
            note = "Here y and c are letters."
            constants = matrix([[self.constants[pair] for pair in row] for row in pairs])
        else:
            note = "The residual is a polynomial in c, and is tested on random integers for c."
            constants = call("random", len(modes))
        velocity = call("image", "modalDrift", "modes")
        if "forcing" in record.named and not record.is_adjoint:
            push = call("plus", call("image", "A", "mean"), "forcing")
            velocity = call("plus", velocity, call("image", "unscaled", push))
        halves = product("modalDrift", "modalConstants"), product("modalConstants", _TRANSPOSED)
        diffusion = multiple(fmpq(-1, 2), total(halves))
        if any(mode.resonances for mode in modes.values()):
            note += " Where two rates sum to zero, no constant accounts for the diffusion."
            yield self.writer.assign(modalCouplings=product("unscaled", "Q", transpose("unscaled")))
            resonant = ((j, k) for j in modes for k in modes[j].resonances)
            left = {pair: self._entry("modalCouplings", *pair) for pair in resonant}
            diffusion = total([diffusion, matrix([[left.get(p, _ZERO) for p in r] for r in pairs])])
        yield self.writer.assign(
            f"By the chain rule, the operator has this velocity and diffusion in the modes. {note}",
            modes=call("vector", *self.modes),
            modalConstants=constants,
            modalVelocity=velocity,
            modalDiffusion=diffusion,
            inModes=call("modal", "modes", "modalConstants"),
        )

    def _residual(self) -> Iterator[str]:
        record, writer = self.record, self.writer
        yield from writer.operators()
        yield from writer.functions("reduced", "faults")
        rotated = multiple(-1, product("modalDrift", "unscaled"))
        multiply = "product"
        if self.is_large and "wholeProduct" in self.language.functions:
            yield from writer.functions(multiply := "wholeProduct")
        equations = [total([call(multiply, "unscaled", self.drift), rotated])]
        if "inverseSigma" in record.named:
            equations.append(stationary.stationarity())
        images = (
            writer.applied("inModes", number, "modalVelocity", "modalDiffusion", "modes")
            for number in range(len(record.members))
        )
        penalty = monomial("failures", [self.fault], [1])
        yield writer.assign(
            "That rests on equations between matrices, which are checked exactly. If an entry "
            f"fails, the letter {writer.names[self.fault]} shows in the residual.",
            failures=total(call("faults", equation, "relations") for equation in equations),
            residual=writer.each(
                [total([call("reduced", p, "relations"), penalty]) for p in images]
            ),
        )

    def _scaling(self) -> Iterator[str]:
        modes, writer = self.record.modes, self.writer
        yield from writer.functions("over")
        if not self.is_large:
            inverses = {k: _over(fmpq(1), self._item("modalScales", k)) for k in modes}
            diagonal = [[inverses[k] if j == k else _ZERO for k in modes] for j in modes]
            yield writer.assign(vectors=product(matrix(diagonal, "table"), "unscaled"))
        y = [_over(self._item(self.y, k), self._item(self.s, k)) for k in modes]
        c = [[self._constant(j, k) for k in modes] for j in modes]
        if self.record.is_adjoint:
            notes = "unscaled inverseSigma (x - mean)", "unscaled inverseSigma unscaled^T"
        else:
            notes = "unscaled (x - mean)", "unscaled Q unscaled^T, the rates"
        yield writer.define(
            f"y, from {notes[0]} and the scales.", "modesOf", [self.y, self.s], call("values", *y)
        )
        arguments = [self.q, self.s] if self.record.is_adjoint else [self.q, self.r, self.s]
        note = f"c, from {notes[1]} and the scales."
        yield writer.define(note, "constantsOf", arguments, matrix(c, "table"))

    def _constant(self, j: int, k: int) -> Expression:
        """Solves (λ_j + λ_k) c_jk = 2 q_jk + the constants one link down either chain."""
        scales = [self._item(self.s, j), self._item(self.s, k)]
        if self.record.is_adjoint:
            return _over(self._entry(self.q, j, k), *scales)
        if k in self.record.modes[j].resonances:
            return _ZERO
        pivot = total([self._item(self.r, j), self._item(self.r, k)])
        return total(
            _over(
                multiple(2 * comb(a + b, a), self._entry(self.q, left, right)),
                *[pivot] * (a + b + 1),
                *scales,
            )
            for a, left in enumerate(self._chain(j))
            for b, right in enumerate(self._chain(k))
        )

    def _chain(self, number: int | None) -> Iterator[int]:
        """The mode, and those that its Jordan chain leads to."""
        while number is not None:
            yield number
            number = self.record.modes[number].link

    def _in_variables(self) -> Iterator[str]:
        record, writer, name = self.record, self.writer, self.writer.polynomial
        is_long = record.form == "recurrence" or self.is_large
        is_function = is_long or not self.language.has_formulas
        if is_function:
            note = (
                "A function, as it may be too large to expand. Its value at coordinates is exact."
            )
            yield writer.define(note, name, ["point"], self._value_at("point", writer.exactly))
        else:
            yield writer.assign("", **{name: self._value_at("coordinates", writer.exactly)})
        yield from stationary.times_density(writer, is_function)
        if record.constants:
            yield from approximations(writer)
            if self.language.numerical_ring is None:
                value = call("precisely", numerical(self._value_at("point", numerical)))
                yield writer.define(f"{name} in floating point.", "approximate", ["point"], value)

    def _value_at(self, point: str, convert: stationary.Conversion) -> Expression:
        """The polynomial at a point, with ``convert`` applied to all the numbers that enter."""
        vectors, scales = convert("unscaled"), convert("modalScales")
        if self.record.is_adjoint:
            forms = product(vectors, stationary.precision(self.writer, convert))
            c = call("constantsOf", product(forms, transpose(vectors)), scales)
        else:
            forms, couplings = vectors, product(vectors, convert("Q"), transpose(vectors))
            c = call("constantsOf", couplings, convert("modalRates"), scales)
        y = call("modesOf", image(forms, convert(point), convert("mean")), scales)
        # Some systems leave a quotient of complex floats standing.
        if convert is numerical:
            return call("modal", numerical(y), numerical(c))
        return call("modal", y, c)


def _over(numerator: Expression, *divisors: Expression) -> Expression:
    """A division by each divisor in turn. Singular is slow to invert their product."""
    return reduce(partial(call, "over"), divisors, numerator)
