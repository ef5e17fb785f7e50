"""Mathematics in prose, for readers without TeX."""

import pytest

from queueforms_toolkit.proofs.prose import plain


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"$\frac{x^{2} - 1}{x - 1} = \frac{2 x}{1}$", "(x^2 - 1)/(x - 1) = (2 x)/1"),
        (r"$\frac{\frac{1}{x}}{1 + \frac12}$", "(1/x)/(1 + 1/2)"),
        (r"$\frac{\lambda}{\mu} t \le \tfrac{1}{2}$", "(lam/mu) t <= 1/2"),
        (r"$\sqrt{1 + x} - \sqrt[3]{x}$", "sqrt(1 + x) - (x)^(1/3)"),
        (r"$\left(\frac{a}{b}\right)^{2}$", "(a/b)^2"),
        (r"$x^{-a^{2} - 1} \log{\left(x \right)} 2^{2k}$", "x^(-a^2 - 1) log(x) 2^(2k)"),
        (r"$e^{\frac{1}{x}}$", "e^(1/x)"),
    ],
)
def test_fractions_and_roots_keep_their_meaning(latex, text):
    assert plain(latex) == text
