"""Perturbation series about an Ornstein-Uhlenbeck operator."""
