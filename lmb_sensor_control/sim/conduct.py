"""How the robots of a run behaved: contacts with people, metres driven and goals sent."""

import numpy as np

from lmb_sensor_control.sim.loop import Run

CONTACT = 0.5
"""Metres from a robot's centre within which a person's centre counts as a contact. This defines the
metric, so results with different values cannot be compared.
"""

CONDUCT = {
    "contacts": ("contacts", "1/min"),
    "metres": ("driven", "m/min"),
    "goals": ("goals sent", "1/min"),
}
"""The figures, with the title and unit of each."""


def conduct(run: Run) -> dict[str, float]:
    """Return the contacts, the metres driven and the goals sent per minute, summed over the robots.

    A contact counts once, however long it lasts.
    """
    places, contacts = np.array(run.bases)[..., :2], 0
    touching: set[tuple[int, str]] = set()
    for robots, truth in zip(places, run.truth, strict=True):
        near = np.linalg.norm(robots[:, None] - truth.positions, axis=-1) < CONTACT
        before, touching = touching, {(robot, truth.ids[who]) for robot, who in np.argwhere(near)}
        contacts += len(touching - before)
    metres = float(np.linalg.norm(np.diff(places, axis=0), axis=-1).sum())
    minutes = (run.truth[-1].time - run.truth[0].time) / 60 or 1.0
    return {
        name: total / minutes
        for name, total in zip(CONDUCT, (contacts, metres, len(run.goals)), strict=True)
    }
