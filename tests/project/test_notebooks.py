"""The notebooks assert their own results, so executing them is a test."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).resolve().parents[2] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def complaints(notebook):
    outputs = (output for cell in code_cells(notebook) for output in cell.outputs)
    return [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]


def kinds_of_output(cell):
    """Progress bars are left out: they appear only on a slow machine."""
    bundles = [output.get("data", {"stream": ""}) for output in cell.outputs]
    return {kind for b in bundles if not any("widget" in kind for kind in b) for kind in b}


def shown(cell):
    """The text and the LaTeX of a cell's outputs. Of a picture, only that there is one."""
    printed = "".join(output.text for output in cell.outputs if output.output_type == "stream")
    bundles = [output.data for output in cell.outputs if "data" in output]
    return printed, [
        "picture" if "image/png" in bundle else (bundle["text/plain"], bundle.get("text/latex"))
        for bundle in bundles
        if not any("widget" in kind for kind in bundle)
    ]


def test_the_first_notebook_links_to_all_the_others():
    first, *others = NOTEBOOKS
    links = re.findall(r"\]\(([\w-]+\.ipynb)\)", first.read_text(encoding="utf-8"))
    assert links == [path.name for path in others]


@each_notebook
def test_it_is_committed_as_one_clean_run(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert any("text/latex" in kinds_of_output(cell) for cell in cells)
    assert complaints(notebook) == []
    assert "widgets" not in notebook.metadata
    assert not any("execution" in cell.metadata for cell in cells)
    assert path.stat().st_size < 400_000


@each_notebook
def test_it_runs_and_shows_what_is_committed(path, tmp_path, monkeypatch):
    # On a busy machine, BLAS threads make these small problems many times slower.
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    committed, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    NotebookClient(fresh, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert complaints(fresh) == []
    for old, new in zip(code_cells(committed), code_cells(fresh), strict=True):
        assert shown(old) == shown(new), new.source
