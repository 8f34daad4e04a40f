"""SymPy expressions as they leave the package: plain formulas that evaluate accurately."""
