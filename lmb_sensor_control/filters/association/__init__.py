"""Which detection came from which track: marginal probabilities on a sparse graph."""
