"""The search for the cheapest choice: cuts, local search and verification."""
