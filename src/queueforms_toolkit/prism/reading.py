"""Reads a model with its constants and properties, from the text to the chain and its measures."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from pathlib import Path

import sympy as sp

from ..chains.chain import ChainModel
from ..chains.measures import Measure, Skipped
from ..chains.reading import MAX_PARAMETERS, stem_of
from ..emit.python.standalone import python_name
from ..errors import InputError
from ..parsing.tokens import spelled
from .composition import composed
from .evaluation import Evaluator
from .explore import Explorer
from .given import given_bodies, given_texts
from .initial import declared_state, states_where
from .modules import checked, checked_rewards, written_out
from .parser import parse_model, parse_properties, parse_property_file
from .properties import Properties
from .reals import Inexact
from .scope import Scope
from .space import spelled_state
from .syntax import Definition, File, Node
from .values import expression
from .wording import remarks


@dataclass(frozen=True)
class Reading:
    """`places` has the line and column of each symbolic rate, and of its terms and factors."""

    chain: ChainModel
    measures: list[Measure | Skipped]
    actions: frozenset[str]
    remarks: list[str]
    places: Mapping[sp.Expr, str]
    _usual: Callable[[], list[Measure | Skipped]] = field(repr=False)

    @cached_property
    def usual(self) -> list[Measure | Skipped]:
        """The long-run value of each reward structure and of each label of the model."""
        return self._usual()


def read_prism(
    path: Path,
    constants: Mapping[str, object],
    properties: Sequence[str],
    property_files: Sequence[Path],
) -> Reading:
    file = parse_model(path)
    files = [file, *(_given_property(text, k) for k, text in enumerate(properties, 1))]
    files += map(parse_property_file, property_files)
    given = given_texts(constants, files)

    # All names and types are checked before any state is explored.
    modules = written_out(file)
    variables = [*file.globals, *(variable for module in modules for variable in module.variables)]
    scope = Scope(files, variables, given_bodies(given))
    model = checked(file, modules, scope)
    ways = composed(model.commands, file.system, file.kinds[0])
    declared = {command.action for commands in model.commands.values() for command in commands}
    actions = frozenset(declared | ways.keys()) - {""}
    rewards = [checked_rewards(structure, actions, scope) for structure in file.rewards]
    block = file.initial and scope.expression(file.initial, "bool", "init ... endinit")
    asked = _typed([p for source in files for p in source.properties], scope)
    symbols = _parameters(scope.constants[constant.name] for constant in file.constants)

    evaluator = Evaluator(scope)
    explorer = Explorer(model, ways, evaluator, file.kinds[0])
    if block:
        space = explorer.explored(states_where(block, model.variables, evaluator))
    else:
        space = explorer.explored([declared_state(model.variables, evaluator)])
    answers = Properties(scope, space, rewards, [label for f in files for label in f.labels])
    measures = [answers.measure(*entry) for entry in asked]

    needed = {*symbols, *_symbols(measures)}
    parameters = _parameters(c for c in scope.constants.values() if sp.Symbol(c.name) in needed)
    chain = ChainModel(
        stem_of(path),
        parameters,
        tuple(",".join(spelled_state(variables, state)) for state in space.states),
        space.transitions,
        tuple(scope.variables),
        space.initial,
        tuple(_fixed(evaluator, parameters)),
    )
    return Reading(
        chain,
        measures,
        actions,
        list(remarks(file, modules, ways, space, scope)),
        space.places,
        lambda: [answers.measure(*entry) for entry in _typed(_usual(file), scope)],
    )


def _fixed(
    evaluator: Evaluator, parameters: Sequence[sp.Symbol]
) -> Iterator[tuple[str, sp.Expr | bool]]:
    """The constants whose values are truth values, or rational in the parameters."""
    for name in evaluator.scope.constants:
        body = evaluator.scope.definition(name)
        value = evaluator.known(body) if body else None
        is_rational = value is not None and not isinstance(value, Inexact)
        if isinstance(value, bool):
            yield name, value
        elif is_rational and expression(value).free_symbols <= set(parameters):
            yield name, expression(value)


def _given_property(text: str, number: int) -> File:
    if re.fullmatch(r"[^=?]+\.(csl|props|pctl)", text.strip()):
        raise InputError(
            f"property {number}: give a file with --properties, or in Python as a Path"
        )
    file = parse_properties(text, f"property {number}")
    if not (file.properties or file.constants or file.labels or file.formulas):
        raise InputError(f"property {number}: it is empty")
    return file


def _usual(file: File) -> list[Definition]:
    texts = [
        (r.name, f'R{{"{r.name}"}}=? [ S ]') if r.name else (f"reward_{k}", f"R{{{k}}}=? [ S ]")
        for k, r in enumerate(file.rewards, 1)
    ]
    texts += [(label.name, f'S=? [ "{label.name}" ]') for label in file.labels]
    return [parse_properties(t, file.source).properties[0]._replace(name=n) for n, t in texts]


def _typed(properties: Sequence[Definition], scope: Scope) -> list[tuple[str, str, Node]]:
    """Each property's name, text and typed body. A name that is taken gets a number after it."""
    written = {entry.name for entry in properties}
    found: dict[str, tuple[str, str, Node]] = {}
    for number, entry in enumerate(properties, 1):
        assert entry.body is not None
        name = stem = entry.name or f"property_{number}"
        suffixes = count(2)
        while name in found or (name != entry.name and name in written):
            name = f"{stem}_{next(suffixes)}"
        found[name] = (name, entry.text, scope.property(entry.body))
    return list(found.values())


def _symbols(measures: Iterable[Measure | Skipped]) -> set[sp.Symbol]:
    """Rewards belong to the model, so they bring no constant of a file of properties."""
    kept = (measure for measure in measures if isinstance(measure, Measure))
    return set().union(*(value.free_symbols for measure in kept for value in measure.values))


def _parameters(constants: Iterable[Definition]) -> tuple[sp.Symbol, ...]:
    names: list[str] = []
    for name, place, body, type_, _ in constants:
        if body is not None or type_ != "double":
            continue
        for other in names:
            if python_name(other) == python_name(name) or spelled(other) == spelled(name):
                raise place.error(f"the open constants {other} and {name} are the same name")
        if len(names) == MAX_PARAMETERS:
            raise place.error(
                f"there are more open constants than the limit of {MAX_PARAMETERS}; "
                f"give some a value, as in --const {name}=1"
            )
        names.append(name)
    return tuple(map(sp.Symbol, names))
