"""Every public call, with its display, on 120 modest models."""
