"""The text of the evaluators that go with the generated formulas."""

from importlib import resources

SUPPORT = ("_precise", "_bounded", "_evaluate", "_regimes")


def support_source(name: str) -> str:
    return (resources.files(__package__) / "support" / f"{name}.py").read_text(encoding="utf-8")
