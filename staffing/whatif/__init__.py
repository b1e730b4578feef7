"""What if: the sensitivity to any parameter, and the risk of missing a target."""
