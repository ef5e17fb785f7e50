"""A document that says anything but what was derived is refused, whatever made it so."""

import pytest

from mutations import sources
from queueforms_toolkit import VerificationError, formula
from queueforms_toolkit.emit.latex.entries import entry
from queueforms_toolkit.emit.latex.proofread import (
    proofread_macros,
    proofread_markdown,
    proofread_results,
)
from queueforms_toolkit.emit.latex.readback import read_back
from queueforms_toolkit.pipeline.layouts import document_files

READERS = {
    "latex/appendix.tex": proofread_results,
    "latex/formulas.tex": proofread_macros,
    "formulas.md": proofread_markdown,
}
INTEGRAL = "mg1k.first_hit_remaining_pdf"


@pytest.mark.parametrize(
    ("formula_id", "right", "wrong"),
    [
        ("mm1k.d_b", "K+1", "K"),
        ("mm1k.d_b", "360", "36"),
        ("mm1k.d_b", r"\ne", "<"),
        ("mm1k.d_b", r"-\frac", r"\frac"),
        ("mm1k.d_b", r"\mu^2", r"\nu^2"),
        ("mm1k.d_b", "(K + 2)", "(K + 2"),
        ("mm1k.d_b", "(K + 2)", "{K + 2}"),
        ("mm1k.d_b", "^{K+1}", "^(K+1)"),
        ("laws.lognormal_log_variance", "(1 + v)", "{1 + v}"),
        ("map.mean_offset", r"\Lambda^\sharp \Lambda_1", r"\Lambda_1 \Lambda^\sharp"),
        (
            "map.throughput",
            r"\boldsymbol{\pi} \Lambda_1 \mathbf{1}",
            r"\mathbf{1} \Lambda_1 \boldsymbol{\pi}",
        ),
        ("map.stationary_intercept", r"(\Lambda^\sharp)^2", r"\Lambda^\sharp"),
        (INTEGRAL, r"\int_{z}", r"\int_{0}"),
        (INTEGRAL, r"^\infty", "^{y}"),
        (INTEGRAL, "dG(t)", "dt"),
        (INTEGRAL, r"\int_{z}^\infty (t - z)", r"(t - z) \int_{z}^\infty"),
    ],
)
def test_corrupted_latex_does_not_read_back(formula_id, right, wrong):
    record = formula(formula_id)
    text = entry(record).equation
    assert right in text
    outcomes = [
        read_back(record.model, record.lhs, record.cases, candidate, record.domain).outcome
        for candidate in (text, text.replace(right, wrong, 1))
    ]
    assert outcomes == ["holds", "refuted"]


@pytest.mark.parametrize("name", READERS)
@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("(1 - \\rho)^2", "(1 + \\rho)^2"),
        (r"\rho < 1", r"\rho > 1"),
        ("for $", "unless $"),
        ("mg1.daley_condition_4", "mg1.daley_condition_5"),
        (r"\end{aligned}", r"\end{aligned} + 1"),
    ],
)
def test_the_final_text_of_each_file_is_read(name, right, wrong):
    record = formula("mg1.daley_condition_4")
    text = document_files([entry(record)])[name]
    assert right in text
    with pytest.raises(VerificationError, match=name):
        READERS[name](name, text.replace(right, wrong), [record])


@pytest.mark.parametrize("name", ["latex/appendix.tex", "formulas.md"])
def test_the_status_is_read(name):
    record = formula("mg1.ps_probability")
    text = document_files([entry(record)])[name].replace("Conditional", "Proved")
    with pytest.raises(VerificationError, match="not marked as conditional"):
        READERS[name](name, text, [record])


def test_the_listed_faults_still_fit_the_source():
    faults = list(sources.faults())
    assert all(text != sources.source(file).read_text("utf-8") for file, _, text, _ in faults)
    assert sum("templates" in file for file, *_ in faults) > 20
