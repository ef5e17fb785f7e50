"""Python source for formulas: closed forms, and forms that are stable in doubles."""
