"""The probability density of each track's state, as Gaussian mixtures or as particles.

Start with the `Densities` protocol in `protocol.py`, which `gaussians.py` and `particles.py`
implement. The other files hold what they share, such as gating and the Kalman update.
"""
