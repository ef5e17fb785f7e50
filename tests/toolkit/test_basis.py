"""A result inherits, and shows, the theorems and premises that it rests on."""

from dataclasses import replace

from queueforms_cli.main import main
from queueforms_toolkit import (
    Case,
    Formula,
    Proof,
    Theorem,
    derivation,
    derivations,
    formula,
    lemma,
    verify,
)
from queueforms_toolkit.emit.text.terminal import terminal_text
from released.geometric import SERIES
from series import ADDED, HORNER, OFF_ONE, SUM, refused


def test_a_narrowed_claim_says_so():
    record = formula("mg1.daley_condition_4")
    refused(record, "narrow the claim", assumptions="")
    assert "Tried only for the exponential law with moment 4" in record._repr_markdown_()
    assert "  c = 1\n" in terminal_text(record, False, False)


def test_a_result_that_was_fetched_beforehand_is_inherited_too():
    record = formula("mg1.ps_mean_number_in_system")

    def prove():
        return Proof.of(SUM + 0 * record.expr, HORNER, ADDED, domain=OFF_ONE)

    assert derivation(SERIES, "", "S", "sum")(prove)().status == "conditional"


def test_premises_are_inherited():
    for derived in derivations().values():
        record = derived()
        for used in map(formula, record.uses):
            assert set(used.basis.premises) <= set(record.basis.premises)
            assert set(used.basis.theorems) <= set(record.basis.theorems)
    record = formula("mg1.L_e")
    assert "Assumption 1" in verify(replace(record, conditional_on="")).conditional_on
    bare = Formula(
        model=SERIES,
        name="s",
        title="",
        lhs="S",
        cases=(Case(SUM),),
        steps=(),
        domain=OFF_ONE,
        evidence=(HORNER, ADDED),
    )
    assert verify(bare).status == "proved"
    assert verify(replace(bare, uses=("mg1.L_e",))).status == "conditional"
    assert formula("mg1.daley_mixture").status == "conditional"


def test_a_shared_step_passes_on_what_it_rests_on_each_time():
    theorem = Theorem("a theorem", "its hypotheses hold")

    @lemma(theorem, conditional_on="a guess is right")
    def shared():
        return SUM + 0 * formula("mm1k.throughput").expr

    for _ in range(2):
        record = derivation(SERIES, "Sum", "S", "sum")(
            lambda: Proof.of(shared(), HORNER, ADDED, domain=OFF_ONE)
        )()
        assert (record.conditional_on, record.basis.theorems) == ("a guess is right", (theorem,))
        assert record.basis.formulas == ("mm1k.throughput", "mm1k.stationary_probability")


def test_the_renewal_intercepts_need_a_spread_out_law():
    for name in ("ordinary_intercept", "equilibrium_intercept", "reward_intercept"):
        record = formula(f"renewal.{name}")
        assert "spread out" in record.assumptions
        assert any("spread out" in theorem.hypotheses for theorem in record.basis.theorems)


def test_show_lists_all_that_a_formula_rests_on(capsys):
    main(["show", "mg1.L_0"])
    text = " ".join(capsys.readouterr().out.split())
    for part in ("Assumption 1", "mg1.number_pgf,", "final value theorem, where the function has"):
        assert part in text
