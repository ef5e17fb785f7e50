"""Faults in the LaTeX of a record after it is typeset: one sign, digit, symbol or relation each."""

import re
from dataclasses import replace

from queueforms_toolkit import VerificationError
from queueforms_toolkit.emit.latex.entries import entry
from queueforms_toolkit.pipeline.layouts import document_files

SLIPS = {
    r" \+ ": " - ",
    r" - ": " + ",
    r"\\frac\{": r"\\frac{2 \\cdot ",
    r"\^2": "^3",
    r"\\rho(?=\^)": r"\\lambda",
    r"\\ne ": "< ",
    r" < ": " > ",
    r"\\le ": r"\\ge ",
    r"\(([^()]* [-+] [^()]*)\)": r"{\1}",
    r"\\Lambda_1": r"\\Lambda^\\sharp",
    r"\\infty (?=\S)": "{1} ",
    r"dG\(t\)": "dt",
}


def slips(text, start=0):
    """Each at the first and the last place where it can be made."""
    for pattern, wrong in SLIPS.items():
        found = list(re.compile(pattern).finditer(text, start))
        for match in dict.fromkeys(found[:1] + found[-1:]):
            yield text[: match.start()] + match.expand(wrong) + text[match.end() :]


def outcomes(record):
    typeset = entry(record)
    document_files([typeset])
    mutants = [
        replace(typeset, equation=e) for e in slips(typeset.equation, right_side(typeset.equation))
    ]
    for place, (step, equation) in enumerate(typeset.steps):
        for wrong in slips(equation, right_side(equation)):
            steps = (*typeset.steps[:place], (step, wrong), *typeset.steps[place + 1 :])
            mutants.append(replace(typeset, steps=steps))
    mutants += [replace(typeset, validity=text) for text in slips(typeset.validity)]
    mutants += [replace(typeset, validity="")] * bool(typeset.validity)
    for mutant in mutants:
        try:
            document_files([mutant])
        except VerificationError:
            yield "Typeset text", record.id, "refused"
        else:
            outcome = "no fault" if is_the_same(typeset, mutant) else "survived"
            yield "Typeset text", f"{record.id}: {mutant.equation} {mutant.validity}", outcome


def is_the_same(typeset, mutant):
    """With a service rate of one, the arrival rate is the load."""
    swapped = mutant.equation != typeset.equation == mutant.equation.replace(r"\lambda", r"\rho")
    return swapped and r"$\mu = 1$" in typeset.validity


def right_side(equation):
    return equation.find("&=") + 2
