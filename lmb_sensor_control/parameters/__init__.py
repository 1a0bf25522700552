"""Every parameter, defined once with its type, unit, default, bounds and meaning.

Start with `config.py`, whose `Config` lists the groups of parameters. Each group is a frozen
dataclass in one of the other modules, and `schema.py` says how to define, check and retire one of
its fields. The ROS declarations and docs/parameters.md are made from these definitions, so run
`python -m docs.generate_parameters` after a change.
"""
