"""Erlang B, C and A for one queue. The names in `__all__` are public; all else is private."""

from ctmc_cc.erlang.answer import Answer, calculate
from ctmc_cc.erlang.formulas import average_wait as average_wait
from ctmc_cc.erlang.formulas import blocking as blocking
from ctmc_cc.erlang.formulas import delay_probability as delay_probability
from ctmc_cc.erlang.formulas import late_share as late_share

__all__ = ["Answer", "calculate"]
