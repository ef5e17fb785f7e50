"""The evaluators that are copied, unchanged, beside the generated formulas."""
