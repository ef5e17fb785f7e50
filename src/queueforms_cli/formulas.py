"""The commands that work on formulas. The toolkit, and SymPy with it, loads only when one runs."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .errors import FAILED_CHECK, CommandError


def add_commands(commands: Any) -> None:
    def command(
        name: str, run: Callable[[Namespace], int], about: str, example: str
    ) -> ArgumentParser:
        parser = commands.add_parser(
            name, help=about, description=about, epilog=f"example:\n  queueforms {name} {example}"
        )
        parser.set_defaults(run=lambda options: _guarded(run, options))
        return parser

    parser = command(
        "regenerate",
        regenerate,
        "derive, verify and emit the built-in formulas",
        "--only 'mm1k.*' --out paper",
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="the folder (default: generated)")
    parser.add_argument(
        "--check", action="store_true", help="write nothing; fail if DIR is out of date"
    )
    parser.add_argument(
        "--only",
        action="append",
        default=[],
        metavar="PATTERN",
        help="these ids and what they rest on; may be repeated",
    )

    parser = command("list", list_formulas, "list the formulas", "'mg1.*'")
    parser.add_argument("pattern", nargs="?", default="*")

    parser = command("show", show, "show a formula", "mg1.L_e --steps")
    parser.add_argument("id")
    parser.add_argument("--latex", action="store_true", help="as LaTeX")
    parser.add_argument("--steps", action="store_true", help="with its derivation")

    parser = command(
        "check",
        check,
        "compare an expression with a formula",
        "mm1k.d_v '-K(K + 2)/(6 mu (K + 1))' --case 2",
    )
    parser.add_argument("id")
    parser.add_argument("expression")
    parser.add_argument("--latex", action="store_true", help="the expression is LaTeX")
    parser.add_argument(
        "--case",
        type=int,
        default=1,
        metavar="N",
        help="the case as `show` numbers it (default: 1, unless a condition picks one)",
    )

    parser = command(
        "derive",
        derive,
        "derive the formulas of your own Markov chain",
        "machine.toml --out formulas --start up",
    )
    parser.add_argument("model", type=Path, metavar="MODEL.toml")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    parser.add_argument(
        "--first-passage",
        nargs=2,
        metavar=("SOURCE", "TARGET"),
        help="also this mean first-passage time",
        **repeated,
    )
    parser.add_argument(
        "--deviation",
        nargs=2,
        metavar=("I", "J"),
        help="also this entry of the deviation matrix",
        **repeated,
    )
    parser.add_argument(
        "--start", metavar="STATE", help="also the intercept from this state", **repeated
    )
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="give up after this long")


def _guarded(run: Callable[[Namespace], int], options: Namespace) -> int:
    from queueforms_toolkit import InputError, VerificationError

    try:
        return run(options)
    except InputError as error:
        raise CommandError(str(error)) from None
    except VerificationError as error:
        raise CommandError(str(error), FAILED_CHECK) from None


def _progress(line: str) -> None:
    print(line, flush=True)


def regenerate(options: Namespace) -> int:
    from queueforms_toolkit import pipeline
    from queueforms_toolkit.pipeline import output

    if options.only and options.out is None:
        raise CommandError("--only needs --out, since a part would replace the whole of generated/")
    folder = options.out or Path("generated")
    if folder.exists() and not folder.is_dir():
        raise CommandError(f"{folder}: --out must be a folder")
    files = pipeline.generate(options.only, _progress)
    if not options.check:
        for stray in output.update(files, folder):
            print(f"queueforms: {stray} was not generated here, and is kept", file=sys.stderr)
        print(f"wrote {len(files)} files to {folder}")
    elif reports := list(output.differences(files, folder)):
        print(*reports, sep="\n")
        only = "".join(f" --only '{pattern}'" for pattern in options.only)
        raise CommandError(
            f"{folder} is out of date; run: queueforms regenerate --out {folder}{only}",
            FAILED_CHECK,
        )
    else:
        print(f"{folder} is up to date")
    return 0


def list_formulas(options: Namespace) -> int:
    from queueforms_toolkit import registry
    from queueforms_toolkit.proofs.prose import plain

    ids = registry.matching(options.pattern)
    for formula_id in ids:
        print(
            f"{formula_id:<{max(map(len, ids))}}  {plain(registry.derivations()[formula_id].title)}"
        )
    return 0


def show(options: Namespace) -> int:
    from queueforms_toolkit import formula
    from queueforms_toolkit.emit.text.terminal import terminal_text

    print(terminal_text(formula(options.id), options.latex, options.steps), end="")
    return 0


def check(options: Namespace) -> int:
    import queueforms_toolkit as toolkit

    verdict = toolkit.check(options.id, options.expression, latex=options.latex, case=options.case)
    print(verdict)
    return 0 if verdict else FAILED_CHECK


def derive(options: Namespace) -> int:
    import queueforms_toolkit as toolkit

    derived = toolkit.derive(
        options.model,
        options.out,
        first_passage=options.first_passage,
        deviation=options.deviation,
        starts=options.start,
        timeout=options.timeout,
        progress=_progress,
    )
    print("wrote", *(options.out / name for name in derived.files))
    return 0
