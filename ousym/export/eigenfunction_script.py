"""The script for eigenfunctions, which says the same in every language.

Roots are letters while the residual is computed, so that a remainder by their relations decides
whether it is zero, and no system's simplifier has to. Only then do they take their exact values.
"""

from collections.abc import Iterator

from ousym.description.record import EigenfunctionRecord
from ousym.description.tree import call
from ousym.export.language import Language
from ousym.export.modal_script import ModalScript
from ousym.export.root_values import approximations, exact_values, relation_list
from ousym.export.stationary import fokker_planck, times_density
from ousym.export.writer import EigenfunctionWriter


def eigenfunction_script(record: EigenfunctionRecord, language: Language, is_family: bool) -> str:
    if record.form == "x":
        writer = EigenfunctionWriter(record, language, is_family)
        body = _in_x(writer)
    else:
        part = ModalScript(record, language, is_family)
        writer, body = part.writer, part.blocks()
    return writer.script(_notes(writer), [*_operator(writer), *body])


def _notes(writer: EigenfunctionWriter) -> list[str]:
    record = writer.record
    members, is_family = record.members, writer.is_family
    operator = "L*" if record.is_adjoint else "L"
    subject = "Eigenfunctions" if is_family else "An eigenfunction"
    equation = f"{operator} phi = mu phi"
    if any(member.order > 1 for member in members):
        subject += " (generalized)"
        equation = f"a power of {operator} - mu annihilates phi"
    drift = "A x + forcing" if "forcing" in record.named else "A (x - mean)"
    adjoint = "the adjoint L* of " if record.is_adjoint else ""
    lines = [
        f"{subject} of {adjoint}L = <{drift}, grad> + Tr(Q Hessian), written by ousym.",
        f"The script applies {operator}, and a residual of 0 shows that {equation}.",
    ]
    if record.is_adjoint:
        lines.append("phi is the polynomial named ratio, times the stationary density p.")
    if all(list(member.weights.values()) == [1] for member in members):
        indices = ", ".join(str(list(*member.weights)) for member in members)
        lines.append(f"{'Indices' if is_family else 'Index'}: {indices}.")
    return lines


def _operator(writer: EigenfunctionWriter) -> Iterator[str]:
    record = writer.record
    note = "p is proportional to exp(-(x - mean)^T inverseSigma (x - mean)/2)."
    yield writer.assign(note if "inverseSigma" in record.named else "", **record.named)
    note = "Letters stand for roots, and make these polynomials vanish." if record.roots else ""
    if any(member.ties for member in record.members):
        note += " At any values of the parameters, solve them from the last to the first."
    lists = [relation_list(member.relations) for member in record.members]
    yield writer.assign(note, relations=writer.each(lists) if record.form == "x" else lists[0])
    yield writer.assign(mu=writer.each([call("scalar", m.eigenvalue) for m in record.members]))


def _in_x(writer: EigenfunctionWriter) -> Iterator[str]:
    record, name, x = writer.record, writer.polynomial, "coordinates"
    polynomials = [call("scalar", m.polynomial) for m in record.members if m.polynomial]
    yield writer.assign("", **{name: writer.each(polynomials)})
    operator = ["driftVelocity", "Q", x]
    if record.is_adjoint:
        yield fokker_planck(writer)
    elif "forcing" in record.named:
        yield writer.assign(driftVelocity=call("plus", call("image", "A", x), "forcing"))
    else:
        operator = ["A", "Q", "mean", x]
    yield from writer.operators()
    yield from writer.functions("reduced")
    potential = "potential" if record.is_adjoint else None
    residuals = [
        call(
            "reduced",
            writer.applied(name, number, *operator, potential=potential),
            writer.of_member("relations", number),
        )
        for number in range(len(record.members))
    ]
    yield writer.assign(residual=writer.each(residuals))
    yield from exact_values(writer, "mu", name)
    yield from times_density(writer, is_function=False)
    if writer.has_inexact_letters or any(r.closed and not r.is_radical for r in record.roots):
        yield from approximations(writer)
