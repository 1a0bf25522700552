"""Estimates a tracker's parameters from a recording, for the command `calibrate`.

Start reading at `calibrate.calibrate`. It takes the targets' paths from the truth, or else from
`own_tracks`, and `sightings` associates the detections with those paths. `sensors` then fits each
sensor's model, with `scores` for the detector's scores, `occlusion` for the targets' radius and
`lasting_errors` for the correlation time. `targets` fits the motion, birth and survival.
`stretches` keeps pauses of the recording out of the rates.

The thresholds are rules of thumb, unless their text derives them.
"""
