"""Nonlinear equations: what users type, their fixed points and their linear part.

A ``diffusion`` and a reaction ``network`` are the two kinds, behind one ``front``. A
``symbol_table`` reads further input in their symbols. An SDE in text takes four steps:

    statements      plain text or LaTeX, cut into equations
    differentials   derivatives and noises, as differentials
    formula         each side, as a SymPy expression
    text            the equations, solved for the differentials of the variables

``zeros`` solves a drift exactly, and ``fixed_points`` chooses among the solutions.
"""
