"""Parameters from data: interval history and call logs."""
