"""The docs against the product. Their Python examples run as doctests."""

import inspect
import re
import shlex
from dataclasses import asdict
from pathlib import Path
from pkgutil import resolve_name

import pytest

import ousym
from ousym.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CONSTRUCTED = (ousym.OUOperator, ousym.SDE, ousym.MasterEquation)


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def transcripts():
    for page in PAGES:
        for block in re.findall(r"```console\n(.*?)```", read(page), re.DOTALL):
            if "$ ousym" in block:
                yield pytest.param(block, id=page.name)


@pytest.mark.parametrize("block", list(transcripts()))
def test_console_examples(block, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for step in block.split("$ ousym ")[1:]:
        command, _, output = step.partition("\n")
        assert main(shlex.split(command)) == 0
        assert capsys.readouterr().out == output


def test_the_limits_are_the_documented_ones():
    rows = re.findall(r"^\| `(\w+)` \| ([\d,]+) \|", read("docs/limits.md"), re.MULTILINE)
    assert {name: int(size.replace(",", "")) for name, size in rows} == asdict(ousym.limits)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`.*?`", "", read(page), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def referenced():
    """The functions and classes that the reference has a section for."""
    text = "".join(map(read, (ROOT / "docs" / "reference").glob("*.rst")))
    return {resolve_name(name) for name in re.findall(r"auto(?:class|function):: (\S+)", text)}


def test_the_reference_has_every_public_name_and_result():
    op = ousym.OUOperator(-1, 1)
    phi = op.eigenfunction(1)
    results = [ousym.limits, phi.polynomial(), phi.compact(), phi.verify(), op.classify()]
    results += [op.classical_eigenfunction(1), op.adjoint_eigenfunction(1), op.expand(1)]
    results += [op.matrix(1), op.spectrum(), op.spectrum()[0], op.transition(1), op.show(1)]
    public = {getattr(ousym, name) for name in ousym.__all__ if name != "limits"}
    errors = set(filter(inspect.isclass, vars(ousym.errors).values()))
    assert {*public, *map(type, results)} - errors == referenced()


def public_members():
    """Each function, method and property that ousym defines for the things in the reference."""
    members = {}
    for thing in referenced() - {ousym.OrderedRoot, type(ousym.limits)}:
        if inspect.isfunction(thing) or thing in CONSTRUCTED:
            members[thing] = thing.__name__
        for owner in getattr(thing, "__mro__", ()):
            for name in vars(owner):
                is_public = name == "__call__" or not name.startswith("_")
                if is_public and owner.__module__.startswith("ousym"):
                    member = inspect.getattr_static(thing, name)
                    if hasattr(member, "fget") or hasattr(member, "func") or callable(member):
                        members[member] = f"{owner.__name__}.{name}"
    return members


def missing_parts(member):
    text = inspect.getdoc(member) or ""
    sections = dict(re.findall(r"^(\w+)\n-+\n(.*?)(?=^\w+\n-+$|\Z)", text, re.M | re.S))
    needed, names = ["Examples"], set()
    if callable(member):
        names = set(inspect.signature(member).parameters) - {"self"}
    if inspect.isfunction(member):
        if member.__annotations__["return"] not in (None, "None"):
            needed.append("Returns")
        if re.search(r"^\s+raise ", inspect.getsource(member), re.M):
            needed.append("Raises")
    described = " ".join(re.findall(r"^\S[^:\n]*", sections.get("Parameters", ""), re.M))
    undescribed = names - set(re.findall(r"\w+", described))
    return [name for name in needed if name not in sections] + sorted(undescribed)


def test_each_public_call_has_its_parameters_value_errors_and_example():
    gaps = {name: missing_parts(member) for member, name in public_members().items()}
    assert len(gaps) > 100
    assert {name: parts for name, parts in gaps.items() if parts} == {}
