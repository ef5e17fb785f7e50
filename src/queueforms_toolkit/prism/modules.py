"""Writes out renamed modules, and checks the variables, commands and rewards of a model."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ..chains.reading import nearest
from ..errors import InputError
from .scope import Renaming, Scope, by_name
from .syntax import Assignment, Command, File, Module, Rewards, Update, Variable

MAX_VARIABLES = 200
MAX_COMMANDS = 20_000


class Model(NamedTuple):
    """With every expression typed, and the commands by module."""

    variables: list[Variable]
    commands: dict[str, list[Command]]


def written_out(file: File) -> list[Module]:
    """A copy gets its variables, and the commands of its base with the renaming still to do."""
    bases = {name: module for name, module in by_name(file.modules).items() if not module.base}
    modules, variables, commands = [], len(file.globals), 0
    for module in file.modules:
        modules.append(_copied(module, bases) if module.base else module)
        bases[module.name] = modules[-1]
        variables += len(modules[-1].variables)
        commands += len(modules[-1].commands)
        if variables > MAX_VARIABLES:
            raise module.place.error(f"there are more variables than the limit of {MAX_VARIABLES}")
        if commands > MAX_COMMANDS:
            raise module.place.error(f"there are more commands than the limit of {MAX_COMMANDS:,}")
    if not variables:
        raise modules[0].place.error("the model has no variable")
    return modules


def _copied(copy: Module, bases: Mapping[str, Module]) -> Module:
    if copy.base not in bases:
        cause = f"{copy.base!r} is neither a module written in full nor an earlier copy"
        raise copy.place.error(cause + nearest(copy.base, bases))
    base, names = bases[copy.base], dict(copy.renaming)
    for variable in base.variables:
        if variable.name not in names:
            raise copy.place.error(f"the variable {variable.name} of {base.name} must be renamed")
    variables = tuple(v._replace(name=names[v.name], place=copy.place) for v in base.variables)
    both = names | {old: names.get(new, new) for old, new in base.renaming}
    return copy._replace(variables=variables, commands=base.commands, renaming=tuple(both.items()))


def checked(file: File, modules: Sequence[Module], scope: Scope) -> Model:
    variables = [_variable(variable, (), scope) for variable in file.globals]
    shared = {variable.name for variable in variables}
    commands = {}
    for module in modules:
        try:
            variables += [_variable(v, module.renaming, scope) for v in module.variables]
            commands[module.name] = [_command(c, module, shared, scope) for c in module.commands]
        except InputError as error:
            where = f" (in {module.name}, the renamed {module.base})" if module.base else ""
            raise InputError(f"{error}{where}") from None
    if file.initial:
        for variable in variables:
            if variable.initial:
                cause = "a variable has no init of its own in a model with init ... endinit"
                raise variable.initial.place.error(cause)
    return Model(variables, commands)


def checked_rewards(rewards: Rewards, actions: Collection[str], scope: Scope) -> Rewards:
    items = []
    for item in rewards.items:
        if item.action and item.action not in actions:
            hint = nearest(item.action, sorted(actions))
            raise item.place.error(f"no command has the action {item.action!r}{hint}")
        guard = scope.expression(item.guard, "bool", "the guard of a reward")
        value = scope.expression(item.value, "double", "a reward")
        items.append(item._replace(guard=guard, value=value))
    return rewards._replace(items=tuple(items))


def _variable(variable: Variable, renaming: Renaming, scope: Scope) -> Variable:
    name, initial = variable.name, variable.initial
    bounds = (scope.fixed(end, "int", f"a bound of {name}", renaming) for end in variable.bounds)
    if initial:
        initial = scope.fixed(initial, variable.type, f"the initial value of {name}", renaming)
    return variable._replace(bounds=tuple(bounds), initial=initial)


def _command(command: Command, module: Module, shared: Collection[str], scope: Scope) -> Command:
    renaming, names = module.renaming, dict(module.renaming)
    guard = scope.expression(command.guard, "bool", "a guard", renaming)
    own = {variable.name for variable in module.variables}
    updates = []
    for update in command.updates:
        rate = scope.expression(update.rate, "double", "a rate", renaming)
        assignments: dict[str, Assignment] = {}
        for written, place, value in update.assignments:
            name = names.get(written, written)
            if name not in scope.variables:
                raise place.error(f"{name!r} is not a variable{nearest(name, scope.variables)}")
            if name in shared and command.action:
                raise place.error(f"a command with an action cannot change the global {name}")
            if name not in own and name not in shared:
                raise place.error(f"{module.name} cannot change {name}, which is another module's")
            if name in assignments:
                raise place.error(f"this update changes {name} twice")
            type_ = scope.variables[name].type
            value = scope.expression(value, type_, f"the new value of {name}", renaming)
            assignments[name] = Assignment(name, place, value)
        updates.append(Update(rate, tuple(assignments.values()), update.place))
    return Command(names.get(command.action, command.action), command.place, guard, tuple(updates))
