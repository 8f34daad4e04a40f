"""The command."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from systems import padded, published

import ousym
from ousym.cli import main
from ousym.examples import EXAMPLES

WORKED = ["--drift", "[[-1,1],[0,-2]]", "--diffusion", "[[1,0],[0,1]]"]
MODELS = (
    "aircraft carma cubic distillation enso five_beads matern52 mediation slicot spring two_beads"
)


def run(capsys, *words):
    try:
        status = main(list(map(str, words)))
    except SystemExit as exit_:
        status = exit_.code
    return status, *capsys.readouterr()


def test_solve_prints_the_polynomial_the_eigenvalue_and_the_check(capsys):
    assert run(capsys, "solve", *WORKED, "--index", "2,1") == (
        0,
        "φ(2,1) = x1**2*x2 + 2*x1*x2**2 + x2**3 - 2/3*x1 - 5/3*x2\nμ = -4\n"
        "verified exactly by SymPy, applying the operator in x\n",
        "",
    )


@pytest.mark.parametrize("name", MODELS.split())
def test_published_systems(capsys, name):
    index = padded((2, 1), len(ousym.read_model(published(name)).variables))
    status, out, err = run(capsys, "solve", published(name), "--index", ",".join(map(str, index)))
    assert (status, err) == (0, "")
    assert out.endswith("verified exactly by SymPy, applying the operator in x\n")
    assert run(capsys, "info", published(name))[0] == 0


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples(capsys, name):
    assert "verified exactly" in run(capsys, "solve", "--example", name)[1]
    assert name in run(capsys, "examples")[1]


def test_scalars_signs_and_parameters(capsys):
    words = ["--drift", "-kappa/2", "--diffusion", "1", "--diffusion-is", "stationary_covariance"]
    words += ["--mean", "-1/2", "--variables", "r", "--set", "kappa=3", "--index", "2"]
    assert run(capsys, "solve", *words)[1].startswith("φ(2) = (r + 1/2)**2 - 1\nμ = -3\n")


def test_files_with_reading_options(capsys, tmp_path):
    (tmp_path / "A.csv").write_bytes("é;b\n-0,5;0\n0;-2\n".encode("cp1252"))
    words = ["--drift", tmp_path / "A.csv", "--diffusion", "[1; 1]", "--encoding", "cp1252"]
    assert "lambda1 = 1/2" in run(capsys, "info", *words)[1]


def test_info(capsys):
    out = run(capsys, "info", *WORKED)[1]
    for text in ("general, irreversible", "lambda2 = 2", "y1 = x1 + x2", "1/12*[7  1]"):
        assert text in out


def test_a_family_on_two_processes(capsys):
    status, out, _ = run(capsys, "solve", *WORKED, "--max-degree", "2", "--jobs", "2")
    assert (status, out.count("φ(")) == (0, 6)
    assert out.endswith("6 of 6 verified, 6 exactly\n")


def test_an_export_keeps_standard_output_clean(capsys):
    _, out, err = run(capsys, "solve", *WORKED, "--index", "2,1", "--format", "maxima")
    assert out == ousym.example("triangular").eigenfunction((2, 1)).export("maxima")
    assert err.startswith("verified")


def test_verify_notices_an_altered_file(capsys, tmp_path):
    path = tmp_path / "phi.json"
    assert run(capsys, "solve", *WORKED, "--index", "2,1", "--format", "json", "-o", path)[0] == 0
    assert run(capsys, "verify", path)[0] == 0
    path.write_text(path.read_text().replace("-5/3", "-5/4"))
    assert run(capsys, "verify", path)[0] != 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", *WORKED], "--index"),
        (["solve", *WORKED, "--index", "a"], "list of integers"),
        (["solve", *WORKED, "--index", "-1,2"], "negative"),
        (
            ["solve", *WORKED, "--index", "9,9", "--form", "x", "--limit", "terms=9"],
            "--limit terms",
        ),
        (["solve", *WORKED, "--index", "1,1", "--limit", "size=1"], "no limit"),
        (["solve", *WORKED, "--index", "1,1", "-o", "no/such/folder"], "no/such"),
        (["solve", *WORKED[:2], "--index", "1,1"], "Give both"),
        (["solve", "--drift", "1", "--diffusion", "1", "--index", "1"], "dX = -θ X dt"),
        (["solve", "missing.json", "--index", "1"], "missing.json"),
        (["solve", "--example", "beads", *WORKED], "exactly one way"),
        (["solve", "--example", "beads", "--mean", "1"], "go with --drift"),
        (["solve", "--drift", "1", "--diffusion", "1", "--index", "1"], "--no-require-stable"),
        (["info", "--drift", "1", "--diffusion", "1", "--require-stable"], "--no-require-stable"),
        (["info", *WORKED, "--mean", "[1 2]", "--forcing", "[1 2]"], "both given"),
        (["info", *WORKED[:2], "--diffusion", "s,0\ng,1"], "--no-diffusion-row-names"),
        (["verify", "missing.json"], "missing.json"),
        ([], "COMMAND"),
    ],
)
def test_errors_are_one_line(capsys, words, message):
    status, out, err = run(capsys, *words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_verify_takes_adjoint_eigenfunctions(capsys, tmp_path):
    ousym.save(ousym.example("triangular").adjoint_eigenfunction((1, 1)), tmp_path / "q.json")
    status, out, _ = run(capsys, "verify", tmp_path / "q.json")
    assert (status, out.startswith("verified")) == (0, True)


def files(folder, **texts):
    for name, text in texts.items():
        (folder / name).write_text(text)
    return [word for name in texts for word in (f"--{name}", folder / name)]


@pytest.mark.parametrize(
    ("drift", "noise", "flags", "warning"),
    [
        ("0,-1,1\n1,0,-2", "1,0\n0,1", [], ""),
        ("0,1\n-1,1\n0,-2", "2,2\n1,0\n0,1", [], ""),
        ("0,1\n-1,1\n0,-2", "1,0\n0,1", ["--header"], ""),
        ("0,-1,1\n1,0,-2", "1,0\n0,1", ["--row-names"], "taken as entries"),
        ("10,-1,1\n20,0,-2", "10,1,0\n20,0,1", ["--row-names"], "--diffusion-row-names"),
        ("10,-1,1\n20,0,-2", "1,0\n0,1", ["--drift-row-names"], ""),
        ("10,-1,1\n20,0,-2", "1,0\n0,1", ["--row-names", "--no-diffusion-row-names"], ""),
        ("x,-1,1\nv,0,-2", "x,1,0\nv,0,1", ["--row-names"], ""),
        ("-1,1\n0,-2", "0,1.0,0.0\n1,0.0,1.0", [], "taken as labels"),
        ("-1,1\n0,-2", "0,1.0,0.0\n1,0.0,1.0", ["--diffusion-is", "noise_covariance"], ""),
    ],
)
def test_shapes_and_options_settle_each_file(drift, noise, flags, warning, capsys, tmp_path):
    expected = run(capsys, "solve", *WORKED, "--index", "2,1")[1]
    words = files(tmp_path, drift=drift, diffusion=noise)
    status, out, err = run(capsys, "solve", *words, *flags, "--index", "2,1")
    assert (status, out, err.count("\n")) == (0, expected, bool(warning))
    assert warning in err


def test_files_are_aligned_by_their_labels(capsys, tmp_path):
    words = files(tmp_path, drift="x,v\n-1,1\n0,-2", diffusion=",w\nv,3\nx,1", mean="v,x\n8,7")
    typed = [*WORKED[:2], "--diffusion", "[1 3]", "--mean", "[7 8]"]
    assert run(capsys, "info", *words) == run(capsys, "info", *typed)


def test_forcing_and_a_drift_that_is_not_stable(capsys, tmp_path):
    words = ["--drift", "-2", "--diffusion", "1", "--index", "2"]
    forced = run(capsys, "solve", *words, "--forcing", "-6")
    assert forced == run(capsys, "solve", *words, "--mean", "-3")
    model = tmp_path / "barrier.toml"
    model.write_text("A = [[0, 1], [2, -1]]\nB = [0, 1]\nforcing = [0, 0]\nrequire_stable = false")
    status, out, _ = run(capsys, "solve", model, "--index", "2,0")
    assert (status, "1/8\nμ = 2\n" in out) == (0, True)
    assert run(capsys, "solve", model, "--index", "2,0", "--require-stable")[0] == 2
    words = ["--drift", "[0 1; 2 -1]", "--diffusion", "[0 1]", "--index", "2,0"]
    assert run(capsys, "solve", *words, "--no-require-stable")[1] == out


@pytest.mark.parametrize("drift", ["[0 1; 2 -1]", "[0 1; 0 0]", "[0 1; -1 0]", "[1 0; 0 -k]"])
def test_info_leaves_out_what_does_not_exist(drift, capsys):
    words = ["--drift", drift, "--diffusion", "[0 1]", "--forcing", "[0 -1]"]
    status, out, err = run(capsys, "info", *words)
    assert (status, err) == (0, "")
    assert "no stationary law:" in out
    assert "covariance:" not in out


def test_a_dash_is_standard_output(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = ["solve", "--example", "triangular", "--format", "json"]
    assert run(capsys, *words, "-o", "-") == run(capsys, *words)
    assert not list(tmp_path.iterdir())


def test_plain_text_in_a_file_named_like_an_export(capsys, tmp_path):
    words = ["solve", "--example", "triangular", "-o"]
    assert "--format json" in run(capsys, *words, tmp_path / "phi.json")[2]
    assert run(capsys, *words, tmp_path / "phi.txt")[2] == ""


def python_dash_m(*words, encoding="utf-8", stdout=subprocess.PIPE):
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    command = [sys.executable, "-m", "ousym", *words]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=environment)


def test_a_console_without_greek():
    words = ["solve", "--drift", "-γ", "--diffusion", "[σ]", "--variables", "größe", "--index", "2"]
    text = python_dash_m(*words, encoding="cp1252").stdout.decode("cp1252")
    assert all(name in text for name in ("phi", "größe", "sigma", "gamma"))
    script = python_dash_m(*words, "--format", "sympy", encoding="cp1252").stdout
    operator = ousym.OUOperator("-γ", "σ", variables="größe")
    assert script == operator.eigenfunction(2).export("sympy").encode()


def test_standard_output_by_name_keeps_the_log(tmp_path):
    (tmp_path / "log").write_text("old\n")
    with (tmp_path / "log").open("a") as log:
        python_dash_m("solve", "--example", "triangular", "-o", "/dev/stdout", stdout=log)
    assert (tmp_path / "log").read_text("utf-8").startswith("old\nφ")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_standard_output():
    with Path("/dev/full").open("w") as full:
        result = python_dash_m("solve", "--example", "triangular", stdout=full)
    assert (result.returncode, result.stderr.count(b"\n")) == (2, 1)


def test_importing_loads_no_extra():
    program = (
        "import sys, ousym; print({'numpy', 'scipy', 'matplotlib', 'tqdm'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_verify_names_the_flag_for_plain_text(tmp_path, capsys):
    path = str(tmp_path / "phi.txt")
    assert main(["solve", "--drift", "-1", "--diffusion", "1", "--index", "2", "-o", path]) == 0
    assert main(["verify", path]) == 2
    assert "--format json" in capsys.readouterr().err


def test_equations_give_what_their_matrices_give(capsys, tmp_path):
    text = "dx1 = (x2 - x1) dt + dW1; dx2 = -k x2 dt + dW2"
    (tmp_path / "sde.txt").write_text(text.replace("; ", "\n"))
    expected = run(capsys, "solve", *WORKED, "--index", "2,1")
    for source in (text, tmp_path / "sde.txt"):
        assert run(capsys, "solve", "--sde", source, "--set", "k=2", "--index", "2,1") == expected


def test_nonlinear_equations_are_linearized_with_a_note(capsys):
    words = "solve", "--sde", "dx = (x - x^3) dt + dW", "--index", "1"
    status, _, err = run(capsys, *words)
    assert status == 2
    assert "x = -1; x = 1. Choose one with --at." in err
    status, out, err = run(capsys, *words, "--at", "-1")
    assert (status, out.splitlines()[1]) == (0, "μ = -2")
    assert "linear part at x = -1" in err


def test_the_examples_in_the_help_run(capsys):
    lines = run(capsys, "solve", "--help")[1].splitlines()
    examples = [shlex.split(line)[1:] for line in lines[:8] if line.startswith("  ousym")]
    assert [run(capsys, *words)[0] for words in examples] == [0, 0, 0]
