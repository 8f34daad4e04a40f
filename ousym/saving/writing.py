"""Results as JSON."""

from functools import partial
from typing import Any

from flint import fmpq

from ousym.description.record import EigenfunctionRecord, IsolatedRoot, Member, ModeRecord
from ousym.description.symbol_facts import given_assumptions
from ousym.description.tree import Call, Expression, Letter, parts_of
from ousym.export.identifiers import Naming
from ousym.export.json_layout import laid_out
from ousym.model import Model
from ousym.saving import FORMAT, VERSION
from ousym.saving.given_model import RESERVED, model_to_json, root_to_json
from ousym.saving.number_grammar import number_text

_OPERATOR = ("A", "Q", "mean", "forcing")


def to_json(record: EigenfunctionRecord, model: Model, is_family: bool) -> str:
    return laid_out(_Document(record, model).fields(is_family)) + "\n"


class _Document:
    def __init__(self, record: EigenfunctionRecord, model: Model) -> None:
        self.record, self.model = record, model
        # A symbol of the noise may cancel in Q, and is then no parameter.
        known = {letter.symbol for letter in record.parameters}
        others = sorted(self.model.noise.free_symbols - known, key=lambda s: s.sort_key())
        self.parameters = [letter for letter in record.parameters if letter.symbol is not None]
        self.parameters += [Letter(symbol.name, symbol) for symbol in others]
        letters = [*record.variables, *self.parameters, *(root.letter for root in record.roots)]
        self.names = Naming(reserved=RESERVED).assign(letters)
        self.names |= {letter: "pi" for letter in record.parameters if letter.symbol is None}
        self.write = partial(number_text, names=self.names)

    def fields(self, is_family: bool) -> dict[str, Any]:
        record, write = self.record, self.write
        symbols = {letter.symbol: self.names[letter] for letter in self.parameters}
        is_plain = self.model.require_stable and self.model.forcing is None
        # Elsewhere a reader of version 1 would overlook what is new, or would look for Σ.
        fits_version_1 = is_plain and record.form == "x" and not record.is_adjoint
        fields = {
            "format": FORMAT,
            "version": 1 if fits_version_1 else VERSION,
            "variables": list(map(self._symbol_fields, record.variables)),
            "parameters": list(map(self._symbol_fields, self.parameters)),
            "model": model_to_json(self.model, symbols, self.names.values()),
            "reference": {write(letter): str(value) for letter, value in record.parameters.items()},
            "roots": list(map(self._root_fields, record.roots)),
            **{
                key: self._nested_lists(record.named[key])
                for key in _OPERATOR
                if key in record.named
            },
            **({"adjoint": True} if record.is_adjoint else {}),
            "form": record.form,
        }
        if record.modes:
            fields["modes"] = [self._mode_fields(*item) for item in record.modes.items()]
        members = list(map(self._member_fields, record.members))
        return fields | {"family": is_family, "results": members}

    def _symbol_fields(self, letter: Letter) -> dict[str, Any]:
        facts = given_assumptions(letter.symbol)
        return {"id": self.names[letter], "name": letter.name, "assumptions": facts}

    def _root_fields(self, root: IsolatedRoot) -> dict[str, Any]:
        return root_to_json(self.names[root.letter], map(self.write, root.coefficients), root.disc)

    def _nested_lists(self, value: Expression) -> Any:
        if isinstance(value, Call):
            return list(map(self._nested_lists, parts_of(value)))
        return self.write(value)

    def _mode_fields(self, number: int, mode: ModeRecord) -> dict[str, Any]:
        fields = {"number": number + 1, "rate": self.write(mode.rate)}
        if mode.minimal:
            return fields
        return fields | {
            "vector": list(map(self.write, mode.vector)),
            "scale": self.write(mode.scale),
        }

    def _member_fields(self, member: Member) -> dict[str, Any]:
        weights = member.weights.items()
        fields = {
            "combination": [{"index": n, "weight": self.write(fmpq(w))} for n, w in weights],
            "order": member.order,
            "eigenvalue": self.write(member.eigenvalue),
        }
        if member.ties:
            fields["relations"] = list(map(self.write, member.ties))
        if member.polynomial is not None:
            terms = member.polynomial.terms.items()
            fields["terms"] = [{"powers": m, "coefficient": self.write(c)} for m, c in terms]
        return fields
