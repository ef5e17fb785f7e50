"""The files of the numeric package."""

from collections.abc import Sequence
from importlib import resources
from itertools import groupby

from ..rendering import BANNER, render
from .functions import Function

PACKAGE = "queueforms_generated"
SUPPORT = ("_precise", "_bounded", "_evaluate", "_regimes")


def support_source(name: str) -> str:
    return (resources.files(__package__) / "support" / f"{name}.py").read_text(encoding="utf-8")


def package_files(functions: Sequence[Function]) -> dict[str, str]:
    """The text of each file, by name."""
    marker = f"# {BANNER}. Do not edit.\n"
    files = {f"{name}.py": marker + support_source(name) for name in SUPPORT}
    models = []
    for model, group in groupby(functions, key=lambda function: function.record.model):
        members = list(group)
        stable = [function for function in members if function.pieces]
        files[f"{model.name}.py"] = render(
            "model.py",
            model=model,
            functions=members,
            has_forms=bool(stable),
            on_matrices=members[0].on_matrices,
        )
        for item in stable:
            files[f"_forms/{model.name}_{item.name}.py".lower()] = render("forms.py", function=item)
        models.append(model.name)
    if any(function.pieces for function in functions):
        files["_forms/__init__.py"] = render("forms_init.py")
    return files | {"__init__.py": render("init.py", models=models), "py.typed": marker}
