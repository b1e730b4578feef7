"""Running batches in other processes, and on other machines."""
