"""The detailed simulator's general kernel, for centers that use what the plain one leaves out.

A call's draws are the same in both, so on a plain center they give the same days.
"""
