"""Models that a user writes from nothing."""

import math
import sys
from fractions import Fraction as F
from importlib import import_module

import pytest
import sympy as sp

from queueforms_derivations.mg1 import MG1
from queueforms_toolkit import (
    Case,
    InputError,
    Model,
    Notation,
    Proof,
    Reference,
    Satisfies,
    VerificationError,
    derivation,
    formula,
    publish,
    same_as,
)

lam, mu, rho, a, c, k = sp.symbols("lam mu rho a c k")
RATES = (
    Notation(mu, r"\mu", "service rate", samples=(1, 2)),
    Notation(rho, r"\rho", "load", samples=(0.25, 0.5, 1, 2)),
    Notation(lam, r"\lambda", "arrival rate"),
)


def geometric_mean(at):
    if at[rho] >= 1:
        raise ValueError("unstable")
    return math.fsum(n * float(at[rho]) ** n for n in range(3000)) * float(1 - at[rho])


def mean_number(name, domain, arguments, **relations):
    relations = {"coordinates": {lam: rho * mu}, "definitions": {rho: lam / mu}} | relations

    @derivation(Model(name, "M/M/1", "One server.", RATES, **relations), "Mean number", "L")
    def mean():
        return Proof.of(
            rho / (1 - rho),
            Satisfies("mean value", lambda number: [(number, rho * (number + 1))]),
            Reference("the geometric law", geometric_mean),
            domain=domain,
            arguments=arguments,
        )

    return mean


@pytest.fixture
def published(tmp_path, monkeypatch):
    def function(item, notes):
        publish(item, tmp_path, package="own_package", progress=notes.append)
        monkeypatch.syspath_prepend(tmp_path)
        return import_module(f"own_package.{item.model.name}").mean

    yield function
    for name in [name for name in sys.modules if name.startswith("own_package")]:
        del sys.modules[name]


@pytest.mark.parametrize(
    ("domain", "arguments", "inside", "outside"),
    [
        ((lam < mu,), (rho,), (0.5,), (2,)),
        ((1 / mu < 1 / lam,), (rho,), (0.5,), (1.1,)),
        ((rho < 1, mu > 1), (rho, lam), (0.5, 1), (0.5, 0.25)),
    ],
)
def test_a_bound_in_other_symbols_is_tested(published, domain, arguments, inside, outside):
    mean = published(mean_number("other", domain, arguments), notes := [])
    assert mean(*inside) == 1
    assert not [note for note in notes if note.startswith("note")]
    with pytest.raises(ValueError):
        mean(*outside)


@pytest.mark.parametrize(
    ("domain", "arguments", "fact"),
    [((rho < 1, mu > 1), (rho,), "mu > 1"), ((rho < 1,), (lam, mu, rho), "lam == mu*rho")],
)
def test_what_a_function_cannot_test_is_named(published, domain, arguments, fact):
    published(mean_number("untested", domain, arguments), notes := [])
    assert f"note: the function of untested.mean does not test that {fact}" in notes


@pytest.mark.parametrize("slip", [{"coordinates": {}}, {"definitions": {rho: mu / lam}}])
def test_definitions_that_the_coordinates_lack(tmp_path, slip):
    with pytest.raises(VerificationError, match="add it to coordinates="):
        publish(mean_number("slip", (rho < 1,), (lam, mu), **slip), tmp_path)


def test_a_record_cannot_take_a_built_in_id(tmp_path):
    wait = formula("mg1.mean_waiting_time")

    @derivation(MG1, "Mean wait", "W")
    def mean_waiting_time():
        return Proof.of(wait.expr, *wait.evidence, domain=wait.domain)

    for record in (mean_waiting_time(), mean_waiting_time().with_notation(rho="u")):
        with pytest.raises(InputError, match="a built-in formula has the id"):
            publish(record, tmp_path)
    assert publish(wait.with_notation(rho="u"), tmp_path)


def test_a_case_with_pythons_equality():
    @derivation(Model("equal", "M/M/1", "One server.", RATES[:2]), "Load", "L")
    def load():
        return Proof.of([Case(rho, rho != 1), Case(1, rho == 1)], same_as("itself", rho))

    with pytest.raises(VerificationError, match=r"sp\.Ne"):
        load()


def erlang_b(last):
    notation = (
        Notation(a, "a", "offered load", samples=(0.5, 1, 3)),
        Notation(c, "c", "servers", samples=(1, 2, 5), integer=True),
        Notation(k, "k", "state", samples=(0, 1), integer=True),
    )

    def recursion(b):
        return [(1 / b, 1 + c / (a * b.subs(c, c - 1))), (b.subs(c, 0).doit(), 1)]

    def share(at):
        weights = [at[a] ** n / math.factorial(n) for n in range(at[c] + 1)]
        return weights[-1] / sum(weights)

    @derivation(Model("loss", "M/M/c/c", "No room to wait.", notation), "Erlang's B", "B")
    def blocking():
        total = sp.Sum(a**k / sp.factorial(k), (k, 0, last))
        return Proof.of(
            a**c / sp.factorial(c) / total,
            Satisfies("Erlang's recursion", recursion),
            Reference("the truncated Poisson law", share),
        )

    return blocking()


def test_a_sum_is_proved_by_its_recursion():
    assert erlang_b(c).expr.subs({a: 2, c: 2}).doit() == F(2, 5)
    with pytest.raises(VerificationError, match="symbolic check is refuted"):
        erlang_b(c + 1)
