"""The formulas of a user's file: Python with derivations, or a model."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import InputError
from ..formulas import Formula
from ..progress import Progress, silent
from ..proofs.basis import noting
from ..proofs.model import Model
from ..registry import Declared, Derivation, declaring, derivations, is_built_in, resolved
from .derive import solved
from .mistakes import blaming
from .models import NO_QUESTION, Question, blamed_on, task_of
from .publishable import require_own_id

MAX_BYTES = 5_000_000
_numbers = count(1)


@dataclass(frozen=True)
class Own:
    """A formula of a user's file, whose failures name their place in it."""

    id: str
    title: str
    model: Model
    derive: Callable[[], Formula]

    @staticmethod
    def of(path: Path, item: Derivation | Formula) -> "Own":
        def derive() -> Formula:
            function = item.prove if isinstance(item, Derivation) else None
            with blaming(path, function), _neighbours_importable(path):
                require_own_id(item)
                return resolved(item)

        return Own(item.id, item.title, item.model, derive)

    def __call__(self) -> Formula:
        return self.derive()


def load(path: str | os.PathLike[str], **options: Any) -> dict[str, Formula]:
    """The verified records of a Python file, which is run, or of a model file, by id.

    A model file takes the options by which `derive` chooses results, such as `constants`.
    """
    declared = declared_in(Path(path), Question.of(**options))
    return {formula_id: item() for formula_id, item in declared.items()}


def declared_in(
    path: Path, question: Question = NO_QUESTION, progress: Progress = silent
) -> dict[str, Declared]:
    """By id, in the order of the file. A Python file's derivations are not yet run."""
    if path.suffix.lower() == ".ipynb":
        raise InputError(f"{path}: a notebook is not run; call publish(records, out) in it")
    if path.suffix.lower() == ".py":
        if question != NO_QUESTION:
            raise InputError(f"{path}: constants, assumptions and properties are for a model file")
        return _of_python(path)
    task = task_of(path, question)
    with blamed_on(path):
        records, _ = solved(task, progress)
    return {r.id: Own(r.id, r.title, r.model, partial(_itself, r)) for r in records}


def _itself(record: Formula) -> Formula:
    """A model's formulas were verified as they were found."""
    return record


def _of_python(path: Path) -> dict[str, Declared]:
    built_in = derivations()
    with declaring() as declared, noting() as noted:
        names = vars(_run(path))
    # A record at the top of the file is one of its formulas, unless it was only fetched.
    fetched = {id(item.record) for item in (*declared, *built_in.values())}
    public = (value for name, value in names.items() if not name.startswith("_"))
    held = [
        part for value in public for part in (value if type(value) in (list, tuple) else [value])
    ]
    found: dict[str, Derivation | Formula] = {}
    for item in (*declared, *held):
        is_own = isinstance(item, Derivation) and not is_built_in(item)
        is_made = isinstance(item, Formula) and id(item) not in fetched
        if (is_own or is_made) and found.setdefault(item.id, item) is not item:
            raise InputError(
                f"{path}: two formulas have the id {item.id}; add name= to one @derivation, "
                "or begin the name of a record that is not to be published with _"
            )
    made = {used for item in found.values() if isinstance(item, Formula) for used in item.uses}
    for item in declared:
        item.presumed = tuple(basis for basis in noted if not made.issuperset(basis.direct))
    if not found:
        raise InputError(
            f"{path}: it has no formula; add @derivation(model, title, lhs) above a function "
            "that returns Proof.of(result, ...)"
        )
    return {formula_id: Own.of(path, item) for formula_id, item in found.items()}


def _run(path: Path) -> ModuleType:
    """As an import would, but under a name that hides no module, and leaving no cache."""
    try:
        with path.open("rb") as file:
            source = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    if len(source) > MAX_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MAX_BYTES:,} bytes")
    module = ModuleType(f"_queueforms_user_{next(_numbers)}")
    module.__file__ = str(path.absolute())
    sys.modules[module.__name__] = module
    with blaming(path), _neighbours_importable(path):
        exec(compile(_decoded(source), module.__file__, "exec", dont_inherit=True), vars(module))
    return module


def _decoded(source: bytes) -> str | bytes:
    """Python reads UTF-8 and declared encodings itself, but not what Notepad calls Unicode."""
    for encoding in ("utf-32", "utf-16"):
        if source.startswith(tuple("\ufeff".encode(f"{encoding}-{end}") for end in ("le", "be"))):
            return source.decode(encoding)
    return source


@contextmanager
def _neighbours_importable(path: Path) -> Iterator[None]:
    """Last on the path, so that a neighbour such as queue.py hides nothing."""
    sys.path.append(folder := str(path.absolute().parent))
    try:
        yield
    finally:
        sys.path.reverse()
        sys.path.remove(folder)
        sys.path.reverse()
