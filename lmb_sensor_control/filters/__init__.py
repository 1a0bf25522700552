"""The multi-Bernoulli filters, their densities, and the tracker that runs them."""
