"""The multi-Bernoulli filters, as in the paper: prediction, update, association and birth.

Start with `Tracks` in `tracks.py`, and then `LmbFilter` in `lmb.py`. The filters work on any kind
of density, and know nothing of sensors but the likelihoods that they are given.
"""
