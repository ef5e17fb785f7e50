"""Markovian arrival processes: counted transitions of a finite chain."""

from .process import MAP, birth_death

__all__ = ["MAP", "birth_death"]
