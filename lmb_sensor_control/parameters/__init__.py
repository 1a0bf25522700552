"""Every parameter, defined once with its type, unit, default, bounds and meaning."""
