"""The detailed simulator: call by call, in continuous time. It shares no event logic with dtmc."""
