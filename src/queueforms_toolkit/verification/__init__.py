"""The frame: it holds a record, as it stands, against the evidence of its derivation."""
