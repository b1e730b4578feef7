"""From the engines' counters to estimates with confidence intervals."""
