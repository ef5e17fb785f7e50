"""The evaluators that are copied, unchanged, beside the generated formulas."""

# Each imports only from those before it, so they can also be pasted into one module.
FOR_CLOSED_FORMS = ("_precise", "_bounded", "_evaluate")
SUPPORT = (*FOR_CLOSED_FORMS, "_regimes")
