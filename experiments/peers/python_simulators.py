"""The same models in Ciw and SimPy, written as their documentation would have them."""

import math
import random
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import cast

import ciw
import numpy as np
import simpy

from ctmc_cc.model.agents import staffing_array
from ctmc_cc.model.center import Center
from ctmc_cc.model.tables import Tables

from . import Timing
from .markov import markov_tables

# A day's service level as a fraction: calls answered in time, and offered less short abandons.
Fraction = tuple[int, int]
Process = Generator[simpy.Event, object, None]


def run_ciw(center: Center, agents: Sequence[int], *, replications: int) -> Timing:
    """Time Ciw on a center with one call type and one group."""
    tables = markov_tables(center)
    if len(center.calls) > 1 or len(center.groups) > 1:
        raise ValueError("A Ciw node has one pool of servers. Use one call type and one group.")
    servers = staffing_array(center, agents).item()
    return _timed(lambda seed: _ciw_day(tables, servers, seed), replications)


def run_simpy(center: Center, agents: Sequence[int], *, replications: int) -> Timing:
    """Time SimPy on a multiskill center."""
    tables = markov_tables(center)
    counts = staffing_array(center, agents)[0].tolist()
    return _timed(lambda seed: _SimPyDay(tables, counts, seed).run(), replications)


def _timed(day: Callable[[int], Fraction], replications: int) -> Timing:
    if replications < 2:
        raise ValueError("A standard error needs at least two replications.")
    start = time.perf_counter()
    days = [day(seed) for seed in range(replications)]
    seconds = time.perf_counter() - start
    good, counted = np.transpose(days)
    level = good.sum() / counted.sum()
    error = np.std(good - level * counted, ddof=1) / counted.mean() / math.sqrt(replications)
    return Timing(seconds, [float(level)], [float(error)])


def _ciw_day(tables: Tables, servers: int, seed: int) -> Fraction:
    closing, capacity = tables.center.period, tables.center.queue_capacity
    within, balk = tables.thresholds.max().item(), tables.balk.item()
    patience = tables.patience.mean.item()
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(tables.volume.item() / closing)],
        service_distributions=[ciw.dists.Exponential(1 / tables.handle.mean.item())],
        reneging_time_distributions=[
            ciw.dists.Exponential(1 / patience) if math.isfinite(patience) else None
        ],
        number_of_servers=[servers],
        queue_capacities=[math.inf if capacity is None else capacity],
        baulking_functions=[lambda present, **_: balk if present >= servers else 0.0],
    )
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    # One threshold past closing, every call of the day is known to be in time or not. Later
    # arrivals queue behind them and change nothing.
    simulation.simulate_until_max_time(closing + within)
    good = counted = 0
    for call in simulation.get_all_records(include_incomplete=True):
        if call.arrival_date >= closing:
            continue
        if call.record_type in ("baulk", "renege"):
            counted += call.exit_date - call.arrival_date > within
        else:
            counted += 1
            good += call.waiting_time is not None and call.waiting_time <= within
    return good, counted


class _SimPyDay:
    """One process per call. SimPy's resources cannot route by skill, so the queues are deques."""

    def __init__(self, tables: Tables, agents: list[int], seed: int) -> None:
        center = tables.center
        self.env = simpy.Environment()
        self.random = random.Random(seed)
        self.closing = center.period
        self.room = math.inf if center.queue_capacity is None else center.queue_capacity
        self.within = tables.thresholds.max().item()
        self.arrival_rates = (tables.volume[0] / center.period).tolist()
        self.patience_rates = (1 / tables.patience.mean[0]).tolist()
        self.balk = tables.balk[0].tolist()
        # Per call type, the service rate of each group, in the order in which they are tried.
        self.routes = [
            {tables.link_group.item(link): 1 / tables.handle.mean.item(0, link) for link in route}
            for route in tables.routes
        ]
        self.skills = [
            tables.link_type[tables.link_group == i].tolist() for i in range(len(agents))
        ]
        self.free = list(agents)
        self.queues: list[deque[simpy.Event]] = [deque() for _ in center.calls]
        self.good = self.counted = 0

    def run(self) -> Fraction:
        for call_type, rate in enumerate(self.arrival_rates):
            if rate:
                self.env.process(self.arrivals(call_type, rate))
        self.env.run()
        return self.good, self.counted

    def arrivals(self, call_type: int, rate: float) -> Process:
        while self.env.now + (gap := self.random.expovariate(rate)) < self.closing:
            yield self.env.timeout(gap)
            self.counted += 1
            self.env.process(self.call(call_type))

    def call(self, call_type: int) -> Process:
        arrival, route = self.env.now, self.routes[call_type]
        for group in route:
            if self.free[group]:
                self.free[group] -= 1
                break
        else:
            if not self.room:
                return
            answer = self.env.event()
            if self.random.random() >= self.balk[call_type]:
                yield from self.wait(call_type, answer)
            if not answer.triggered:
                self.counted -= self.env.now - arrival <= self.within
                return
            group = cast(int, answer.value)
        self.good += self.env.now - arrival <= self.within
        yield self.env.timeout(self.random.expovariate(route[group]))
        self.release(group)

    def wait(self, call_type: int, answer: simpy.Event) -> Process:
        queue, rate = self.queues[call_type], self.patience_rates[call_type]
        queue.append(answer)
        self.room -= 1
        yield answer | self.env.timeout(self.random.expovariate(rate)) if rate else answer
        self.room += 1
        if not answer.triggered:
            queue.remove(answer)

    def release(self, group: int) -> None:
        for call_type in self.skills[group]:
            if self.queues[call_type]:
                self.queues[call_type].popleft().succeed(group)
                return
        self.free[group] += 1
