"""What release beceb8f offers keeps working. `released/surface.py` wrote its pin."""

import json
import pickle
import runpy
from fractions import Fraction as F
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from queueforms_toolkit import derive, formula
from released import geometric, spread, surface

HERE = Path(__file__).parent
PINNED = json.loads((HERE / "released/beceb8f.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def today():
    return surface.surface(HERE.parent)


def accepts(new, old):
    """Whether every call that fits the old arguments means the same to the new ones."""
    new, old = new.split(), old.split()
    positional = [name for name in old if not name.startswith("*")]

    def kept(name):
        return name in new or any(other.startswith(f"{name}=") for other in new)

    def bare(names):
        return [name.partition("=")[0] for name in names]

    added = [name for name in new if name.partition("=")[0] not in bare(old)]
    return (
        bare(new[: len(positional)]) == bare(positional)
        and all(map(kept, old))
        and all("=" in name or name.startswith(("**", "...")) for name in added)
    )


def test_a_changed_signature_is_noticed():
    assert accepts("a b=2 c=3 *d=4", "a b=2")
    assert not any(accepts(new, "a b=2") for new in ("b=2 a", "a", "a b", "a b=3", "a b=2 *c"))


def test_names_and_their_arguments(today):
    assert not PINNED["names"].keys() - today["names"].keys()
    changed = [n for n, old in PINNED["names"].items() if not accepts(today["names"][n], old)]
    assert not changed


@pytest.mark.parametrize("part", ["flags", "ids", "labels", "citations", "macros", "macro_ids"])
def test_nothing_is_withdrawn(today, part):
    assert PINNED[part]
    assert not set(PINNED[part]) - set(today[part])


def test_import_paths():
    assert [import_module(name).__name__ for name in PINNED["modules"]] == PINNED["modules"]


def test_functions_and_classes_are_where_they_were():
    pinned = [(m, name) for m, names in PINNED["definitions"].items() for name in names.split()]
    # It named the formulas that were exempt from being read back, and none is.
    pinned.remove(("queueforms_toolkit.emit.latex.readback", "unreadable"))
    assert not [(m, name) for m, name in pinned if not hasattr(import_module(m), name)]
    assert import_module("queueforms_toolkit").record.Formula is type(formula("mm1k.d_v"))


def test_functions_beside_the_pinned_ones():
    assert import_module("queueforms_toolkit.chains.files").file_stem("line 1") == "line_1"
    assert import_module("queueforms.laws.base").common_step(np.array([0.5, 1.25])) == 0.25


def test_a_version_1_model_file(tmp_path):
    formulas = derive(HERE / "released/machine.toml", tmp_path, starts=["up"]).formulas
    mu, f, r = sp.symbols("mu f r")
    assert formulas["variance_intercept"].expr == -2 * f * mu**2 * r / (f + r) ** 4
    module = runpy.run_path(tmp_path / "machine.py")
    assert module["stationary_probability"]("up", mu=1, f=F(1), r=3) == F(3, 4)
    assert r"\label{qf:machine.variance_rate}" in (tmp_path / "machine.tex").read_text("utf-8")


def test_a_derivation_with_proof_and_checker():
    record = geometric.partial_sum()
    assert (record.id, record.status) == ("series.partial_sum", "proved")
    assert record.expr.subs({geometric.r: 2, geometric.N: 3}) == 1 + 2 + 4 + 8
    assert {check.kind for check in record.checks} >= {"symbolic", "numeric", "published"}
    assert "S_N &=" in record._repr_markdown_()


def test_the_walkthrough():
    record = spread.variance_number_in_system()
    assert record.cases[1].expr.subs(spread.K, 5) == sp.Rational(35, 12)
    assert "mm1k.mean_number_in_system" in record.uses


def test_records_can_be_pickled():
    record = formula("mm1k.d_v")
    copy = pickle.loads(pickle.dumps(record))
    assert (copy.id, copy.cases, copy.checks) == (record.id, record.cases, record.checks)
