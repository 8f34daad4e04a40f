import pytest
from sympy import ImmutableMatrix, Rational, sqrt

from ousym.arguments.model_file import read_model_arguments
from ousym.errors import InputError

JSON = """{"name": "Résumé", "A": [[-0.10000000000000000001, 1e3], ["0.0D+00", "-1/3"]],
           "B": [0, "sqrt(2)"], "mean": null, "variables": ["x", "v"]}"""
TOML = """name = "Résumé"
A = [[-0.10000000000000000001, 1_000.0], [0, "-1/3"]]  # per second
B = "[0; sqrt(2)]"
variables = "x, v"
"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("text", "name"), [(JSON, "m.json"), (TOML, "m.toml"), (JSON, "m.txt"), (TOML, "m")]
)
def test_decimals_are_read_as_typed(text, name, encoding, saved):
    assert read_model_arguments(saved(text.encode(encoding), name)) == {
        "A": ImmutableMatrix([[Rational(-(10**19) - 1, 10**20), 1000], [0, Rational(-1, 3)]]),
        "B": ImmutableMatrix([0, sqrt(2)]),
        "variables": ["x", "v"],
    }


def test_long_integers(saved):
    assert read_model_arguments(saved(f'{{"A": -1{"0" * 5000}}}'))["A"][0] == -(10**5000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": -1}', "Did you mean 'A'"),
        ('{"drift": -1}', "Did you mean 'A'"),
        ("A = -1\nnoise_covarience = 1", "Did you mean 'noise_covariance'"),
        ('{"A": -1, "A": -2}', "'A' appears twice"),
        ("A = -1\nA = -2\n", "line 2.* each key once"),
        ('{"B": 1}', "drift matrix is missing"),
        ("[[-1]]", "read_matrix"),
        ('{"A": [[-1/3]]}', "line 1, column 11: .* double quotes"),
        ('{"A": [[-1, NaN]]}', "model: A, row 1, column 2: 'NaN'"),
        ("A = [[-1, true]]", "A, row 1, column 2: .* bool"),
        ('A = -1\nrequire_stable = "no"', "true or false"),
        ("A = -1\nvariables = [1]", "1 is not a name"),
        ('A = -1\nvariables = ["x y"]', "not a name"),
        (f"A = {'1' * 5000}", "in quotes"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_models(text, message, saved):
    with pytest.raises(InputError, match=message):
        read_model_arguments(saved(text, "model"))


def test_a_missing_model(tmp_path):
    with pytest.raises(InputError, match=r"absent\.json: There is no such file"):
        read_model_arguments(tmp_path / "absent.json")


@pytest.mark.parametrize("text", ["{“A”:\u00a0−2}", "A\u00a0= −2", '{"A": -2, "name": "“x”"}'])
def test_text_from_a_word_processor(text, saved):
    assert read_model_arguments(saved(text, "model"))["A"][0] == -2
