"""Nonlinear equations: what users type, their fixed points and their linear part.

``arguments`` makes the ``models``. An SDE in text is cut into equations by ``statements``, its
``notation`` is brought to differentials, and ``text`` solves for them. Each formula in it is read
by ``formula``. ``zeros`` solves the drift exactly, ``fixed_points`` chooses among the solutions,
and ``linear_part`` gives the Ornstein-Uhlenbeck operator there.
"""
