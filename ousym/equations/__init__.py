"""Nonlinear equations: what users type, their fixed points and their linear part.

``arguments`` makes the ``models``, and a ``scope`` reads further input in their symbols. An SDE in
text takes four steps:

    statements   plain text or LaTeX, cut into equations
    notation     derivatives and noises, as differentials
    formula      each side, as a SymPy expression
    text         the equations, solved for the differentials of the variables

``zeros`` solves a drift exactly, ``fixed_points`` chooses among the solutions, and ``linear_part``
gives the Ornstein-Uhlenbeck operator there.
"""
