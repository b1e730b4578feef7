"""Erlang B, C and A for one queue. The names in `__all__` are public; all else is private."""

from ctmc_cc.erlang.answer import Answer, calculate

__all__ = ["Answer", "calculate"]
