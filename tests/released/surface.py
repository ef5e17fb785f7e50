"""Describes what a checkout offers to programs. Run on a release, it prints that release's pin."""

import contextlib
import inspect
import io
import json
import pkgutil
import re
import sys
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path

from queueforms_cli.main import main
from queueforms_toolkit import derivations

PACKAGES = ("queueforms", "queueforms_cli", "queueforms_derivations", "queueforms_toolkit")
EXPORTING = ("queueforms", "queueforms_toolkit", "queueforms_toolkit.algebra")
MODELS = ("map", "mm1k", "renewal", "mg1", "mg1k")
# What the manual's walkthrough builds on.
DOCUMENTED = {
    "queueforms_derivations.mm1k.loads": ("at", "at_every_load"),
    "queueforms_derivations.mm1k.stationary": ("law", "mean"),
}
COMMANDS = ("mm1k", "mg1", "mg1k", "regenerate", "list", "show", "check", "derive")


def arguments(function):
    """As written in a signature: `name`, `name=default`, and a star before a keyword-only one."""

    def written(parameter):
        stars = {"VAR_POSITIONAL": "...", "KEYWORD_ONLY": "*", "VAR_KEYWORD": "**"}
        default = getattr(parameter.default, "__name__", repr(parameter.default))
        optional = "" if parameter.default is parameter.empty else f"={default}"
        return stars.get(parameter.kind.name, "") + parameter.name + optional

    try:
        return " ".join(map(written, inspect.signature(function).parameters.values()))
    except (TypeError, ValueError):
        return ""


def members(name, value):
    yield name, arguments(value)
    if inspect.isclass(value) and not issubclass(value, BaseException):
        for field in fields(value) if is_dataclass(value) else ():
            if not field.name.startswith("_"):
                yield f"{name}.{field.name}", ""
        for member, item in inspect.getmembers(value):
            if not member.startswith("_"):
                yield f"{name}.{member}", arguments(item) if inspect.isroutine(item) else ""


def names():
    offered = {module: import_module(module).__all__ for module in EXPORTING} | DOCUMENTED
    for model in MODELS:
        module = import_module(f"queueforms_generated.{model}")
        offered[module.__name__] = [
            name
            for name, value in inspect.getmembers(module, inspect.isfunction)
            if value.__module__ == module.__name__ and not name.startswith("_")
        ]
    return dict(
        pair
        for module, exported in offered.items()
        for name in exported
        for pair in members(f"{module}.{name}", getattr(import_module(module), name))
    )


def modules():
    return [
        found.name
        for package in PACKAGES
        for found in pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        if "._" not in found.name
    ]


def definitions():
    """For each module, the public functions and classes that it defines."""

    def defined(module):
        for name, value in vars(import_module(module)).items():
            if name[0] != "_" and callable(value) and getattr(value, "__module__", "") == module:
                yield name

    # The helpers inside a proof are no interface; DOCUMENTED has those that the manual uses.
    offered = (module for module in modules() if "derivations" not in module)
    return {module: " ".join(defined(module)) for module in offered}


def flags():
    for command in ("", *COMMANDS):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            main([*command.split(), "--help"])
        for flag in re.findall(r"(?m)^  (--[\w-]+)", out.getvalue()):
            yield f"{command} {flag}".strip()


def surface(root):
    latex = "".join(path.read_text("utf-8") for path in sorted(root.glob("generated/latex/*")))
    return {
        "names": names(),
        "modules": modules(),
        "definitions": definitions(),
        "flags": list(flags()),
        "ids": list(derivations()),
        "labels": re.findall(r"\\label\{(.*?)\}", latex),
        "citations": re.findall(r"(?m)^@\w+\{(.*),", latex),
        "macros": re.findall(r"\\providecommand\{(\\\w+)\}(?:\[\d\])", latex),
        "macro_ids": re.findall(r"\\def\\csname qf@formula@\\detokenize\{(.*?)\}", latex),
    }


if __name__ == "__main__":
    print(json.dumps(surface(Path(sys.argv[1])), indent=0))
