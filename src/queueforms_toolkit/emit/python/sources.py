"""The text of the evaluators that go with the generated formulas."""

from importlib import resources

# Each imports only from those before it, so they can also be pasted into one module.
FOR_CHAINS = ("_ratios", "_results", "_families")
SUPPORT = (
    *("_precise", "_bounded", "_functions"),
    *("_doubles", "_settled", "_complex", "_evaluate", "_regimes"),
)


def support_source(name: str) -> str:
    return (resources.files(__package__) / "support" / f"{name}.py").read_text(encoding="utf-8")
