"""The docs against the product. Their Python examples run as doctests."""

import re
import shlex
from dataclasses import asdict
from pathlib import Path

import pytest

import ousym
from ousym.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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


def nonlinear_results():
    sde, master = ousym.SDE("dx = (-x - a x^3) dt + dW"), ousym.MasterEquation([(-1, "n")])
    return [sde, master, sde.series("a", 1), sde.series("a", 1).eigenvalue(1)]


def test_every_public_name_is_in_the_reference():
    op = ousym.OUOperator(-1, 1)
    phi = op.eigenfunction(1)
    results = [op, phi, phi.polynomial(), phi.compact(), phi.verify(), op.matrix(1), op.classify()]
    results += [op.classical_eigenfunction(1), op.adjoint_eigenfunction(1), op.expand(1)]
    results += nonlinear_results()
    names = {name for value in results for name in dir(value) if not name.startswith("_")}
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", read("docs/api.md")))))
    assert (names - set(dir(dict))) | set(ousym.__all__) <= words


def test_the_limits_are_the_documented_ones():
    rows = re.findall(r"^\| `(\w+)` \| ([\d,]+) \|", read("docs/limits.md"), re.MULTILINE)
    assert {name: int(size.replace(",", "")) for name, size in rows} == asdict(ousym.limits)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`.*?`", "", read(page), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_function_has_an_example():
    op = ousym.OUOperator(-1, 1)
    phi = op.eigenfunction(1)
    results = [op, phi, phi.polynomial(), phi.compact(), op.matrix(1), op.spectrum(), op.expand(1)]
    results += [op.classical_eigenfunction(1), op.transition(1), op.show(1), op.eigenfunctions(1)]
    results += nonlinear_results()
    members = {
        name: getattr(ousym, name)
        for name in ousym.__all__
        if not name.endswith(("Error", "Warning"))
    }
    for kind in map(type, results):
        own = {name for name in dir(kind) if not name.startswith("_")} - {*dir(list), *dir(dict)}
        members |= {f"{kind.__name__}.{name}": getattr(kind, name) for name in own}
    assert [name for name, member in members.items() if ">>>" not in (member.__doc__ or "")] == []
