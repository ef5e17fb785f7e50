"""Finite Markov chains with counted transitions: exact values, and users' model files."""
