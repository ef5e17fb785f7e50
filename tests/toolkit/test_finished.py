"""Checks that a derivation ran itself are held against its cases, as far as they can be."""

from dataclasses import replace

import pytest
import sympy as sp

from queueforms_toolkit import Case, Check, VerificationError, formula, same_as, verify
from queueforms_toolkit.emit.text.terminal import terminal_text
from released import geometric, spread
from released.geometric import N, r
from series import ADDED, HORNER, SUM, refused, series, with_conditions

rho = sp.Symbol("rho")


@pytest.fixture
def record():
    return geometric.partial_sum()


@pytest.mark.parametrize(
    "fault", [lambda S: 2 * S, lambda S: S + 1, lambda S: S * r, lambda S: S + N]
)
@pytest.mark.parametrize("place", [0, 1])
def test_a_wrong_case_is_refused(record, fault, place):
    cases = list(record.cases)
    cases[place] = replace(cases[place], expr=fault(cases[place].expr) + place * N)
    refused(record, f"case {place + 1} is not what its checks were about", cases=tuple(cases))


def test_swapped_conditions_and_a_wrong_domain_are_refused(record):
    swapped = with_conditions(record, sp.Eq(r, 1), sp.Ne(r, 1))
    refused(record, "is not what its checks were about", cases=swapped)
    refused(record, "outside its condition or the domain", domain=(N > 9,))


def test_a_case_that_no_check_reaches_is_conditional(record):
    by_hand = tuple(Check(kind, "by hand", "holds") for kind in ("symbolic", "numeric"))
    assert verify(replace(record, checks=by_hand)).status == "conditional"


def test_checks_keep_the_conditions_that_they_were_made_under():
    record = formula("mm1k.throughput")
    swapped = with_conditions(record, sp.Eq(rho, 1), sp.Ne(rho, 1))
    refused(record, "conditions that exclude its own", evidence=(), cases=swapped)
    wait = replace(formula("mg1.mean_waiting_time"), evidence=())
    refused(wait, "conditions that exclude its own", domain=(rho > 1,))
    assert verify(replace(wait, domain=())).status == "conditional"


def test_a_case_that_only_a_numeric_check_reaches_is_marked(record):
    trial = {r: 0.5, N: 1}, 1.5
    checks = (geometric.check.identity("", (r, r)), geometric.check.numeric("", SUM, [trial]))
    record = verify(replace(record, cases=(Case(SUM),), checks=checks, steps=()))
    assert record.unchecked == ("that a symbolic check concerns case 1",)
    loose = checks[0], geometric.check.numeric("", SUM, [trial], tolerance=1)
    assert verify(replace(record, checks=loose)).status == "conditional"


def test_an_unchecked_step_is_marked(record):
    assert "not checked: the equation of step 1" in terminal_text(record, False, False)


def test_the_walkthrough_is_held_against_its_cases():
    record = spread.variance_number_in_system()
    refused(record, "refuted", cases=tuple(replace(c, expr=2 * c.expr) for c in record.cases))


def test_evidence_cannot_be_dropped_to_let_a_case_through():
    record = formula("mg1.mean_waiting_time")
    refused(record, "2 times an expression", evidence=(), cases=(Case(2 * record.expr),))
    refused(record, "made for another record", evidence=(), cases=(Case(rho * record.expr),))


def test_evidence_and_finished_checks_mix():
    finished = geometric.check.identity("Horner's rule", *HORNER.equations(SUM))
    assert series(ADDED, checks=(finished,)).status == "proved"
    with pytest.raises(VerificationError, match="refuted"):
        series(same_as("wrong", 2 * SUM), ADDED, checks=(finished,))
