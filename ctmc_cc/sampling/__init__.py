"""Running the engines: which days, in what batches and where, and the sums that come back."""
