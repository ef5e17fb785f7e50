"""What derivations are written with: algebra, records, checks and emitters."""
