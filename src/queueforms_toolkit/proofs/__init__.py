"""What derivations are made of and return. It is data alone, and imports no other folder."""
