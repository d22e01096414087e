"""Rollouts a second over a whole tree walk on E-n76-k10: the tuned kernel against a direct numba port.

Run with `python benchmarks/rollouts.py`. It exits with 1 if a target is missed.
"""

import sys
import time

import numba
import numpy as np

import cvrptui
from cvrptui.methods.base import Task
from cvrptui.methods.common.problem_data import problem_data
from cvrptui.methods.generators.settings import GENERATORS
from cvrptui.methods.registry import find_method
from cvrptui.methods.savings.partial_routes import savings_list
from cvrptui.problem.problem import Problem

ROLLOUTS = 300
REPEATS = 3
LEAST_SPEED_UP = 5
MOST_SLOWDOWN = 2


@numba.njit
def lehmer(state):
    state[0] = 48271 * state[0] % 2147483647
    return state[0]


@numba.njit
def join(other_end, load, inside, i, j):
    first, last = other_end[i], other_end[j]
    inside[i], inside[j] = first != i, last != j
    load[first] = load[last] = load[i] + load[j]
    other_end[first], other_end[last] = last, first


@numba.njit
def direct_rollout(other_end, load, inside, pairs, savings, begin, capacity, state):
    """Algorithm 3 over every pair that the walk has not yet passed. Returns the distance saved."""
    other_end, load, inside = other_end.copy(), load.copy(), inside.copy()
    waiting = np.arange(begin, len(pairs))
    skip_percent, count, saved = 5 + lehmer(state) % 36, len(waiting), 0.0
    while count:
        skips = 0
        for k in waiting[:count]:
            i, j = pairs[k, 0], pairs[k, 1]
            if inside[i] or inside[j] or other_end[i] == j or load[i] + load[j] > capacity:
                continue
            if lehmer(state) % 100 < skip_percent:
                waiting[skips] = k
                skips += 1
            else:
                join(other_end, load, inside, i, j)
                saved += savings[k]
        count = skips
    return saved


@numba.njit
def direct_walk(demand, pairs, savings, capacity, rollouts):
    """Algorithm 4. Returns the number of rollouts made."""
    other_end, load, inside = np.arange(len(demand)), demand.copy(), np.zeros(len(demand), np.bool_)
    state, made = np.array([172361]), 0
    for k in range(len(pairs)):
        i, j = pairs[k, 0], pairs[k, 1]
        if inside[i] or inside[j] or other_end[i] == j or load[i] + load[j] > capacity:
            continue
        merged = other_end.copy(), load.copy(), inside.copy()
        join(*merged, i, j)
        yes = no = 0.0
        for _ in range(rollouts):
            yes += savings[k] + direct_rollout(*merged, pairs, savings, k + 1, capacity, state)
            no += direct_rollout(other_end, load, inside, pairs, savings, k + 1, capacity, state)
        made += 2 * rollouts
        if yes >= no:
            other_end, load, inside = merged
    return made


def direct(problem, rollouts):
    data = problem_data(problem)
    pairs = savings_list(data, "low")
    ends = np.column_stack([pairs["a"], pairs["b"]]).astype(np.int64)
    return direct_walk(data.demand, ends, pairs["saving"].copy(), data.limits.capacity, rollouts)


def tuned(problem, rollouts, prng):
    method = find_method("binary-cws-mcs")
    *_, last = method.search(Task(problem), method.params(prng=prng, rollouts=rollouts))
    return last.iterations


def speed(walk, problem, *settings):
    """The best of a few walks, in rollouts a second of CPU time."""
    walk(problem, 1, *settings)
    speeds = []
    for _ in range(REPEATS):
        began = time.process_time()
        speeds.append(walk(problem, ROLLOUTS, *settings) / (time.process_time() - began))
    return max(speeds)


def main():
    problem = Problem(cvrptui.read_instance("E-n76-k10"), "round")
    baseline = speed(direct, problem)
    speeds = {prng: speed(tuned, problem, prng) for prng in GENERATORS}
    print(f"{'direct port, lehmer':20}{baseline:10,.0f} rollouts/s")
    for prng, rate in speeds.items():
        print(f"{'tuned, ' + prng:20}{rate:10,.0f} rollouts/s {rate / baseline:5.1f}×")
    speed_up, slowdown = speeds["lehmer"] / baseline, speeds["lehmer"] / min(speeds.values())
    print(f"Tuned against direct: {speed_up:.1f}× (target: at least {LEAST_SPEED_UP})")
    print(f"lehmer against the slowest generator: {slowdown:.2f}× (target: at most {MOST_SLOWDOWN})")
    return int(speed_up < LEAST_SPEED_UP or slowdown > MOST_SLOWDOWN)


if __name__ == "__main__":
    sys.exit(main())
