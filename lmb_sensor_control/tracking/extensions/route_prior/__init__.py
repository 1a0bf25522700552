"""A forecast for people who are out of sight on a map: they follow its aisles and doors.

`visits.py` simulates people who walk through the map, `library.py` stores and searches their walks,
and `prior.py`, the place to start, moves unseen tracks along the walks that match them.
"""
