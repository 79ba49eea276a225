"""Independent routes to one answer, on seeded random models."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx
from scipy import linalg, sparse, stats

from tests.support import exhaustive
from workbook_builder.reliability import allocation, birthdeath, laws, markov, structure, transient


@pytest.mark.parametrize("seed", range(10))
def test_product_form_against_the_matrix_solution(seed):
    chance = np.random.default_rng(seed)
    n = chance.integers(1, 9)
    up, back = 10 ** chance.uniform(-6, 0, n), 10 ** chance.uniform(-1, 1, n)
    rates = np.diag(up, 1) + np.diag(back, -1)
    assert np.exp(birthdeath.log_probabilities(up, back)) == approx(
        markov.LongRun(rates).p, rel=1e-11, abs=0
    )
    steps = (
        np.exp(step(up, back)) for step in (birthdeath.log_steps_up, birthdeath.log_steps_down)
    )
    passage, states = birthdeath.passage_times(*steps), np.arange(n + 1)
    for start, end in itertools.permutations(states, 2):
        side = states < end if start < end else states > end
        assert passage[start, end] == approx(markov.time_to_leave(rates, side, start)[0], rel=1e-10)


def random_graph(n, seed):
    chance = np.random.default_rng(seed)
    sources = np.tile(np.arange(n), 3)
    targets = np.concatenate([np.roll(np.arange(n), 1), chance.integers(0, n, 2 * n)])
    rates = sparse.csr_matrix((chance.uniform(0.01, 1, 3 * n), (sources, targets)))
    return (sparse.triu(rates, 1) + sparse.tril(rates, -1)).tocsr()


@pytest.mark.parametrize("n", [5, 300, 900])
def test_state_reduction_against_a_dense_solver(n):
    rates = random_graph(n, seed=n)
    system = markov.kolmogorov_matrix(rates.toarray())
    mean = -np.linalg.solve(system[:-2, :-2].T, np.ones(n - 2))[0]
    assert markov.time_to_leave(rates, np.arange(n) < n - 2)[0] == approx(mean)
    system[-1] = 1
    assert markov.LongRun(rates).p == approx(
        np.linalg.solve(system, np.eye(n)[-1]), rel=1e-8, abs=0
    )


def test_a_steady_state_whose_start_is_too_improbable_for_a_float():
    n, k = 3000, np.arange(3000)
    p = markov.LongRun(sparse.diags([n - k, k + 1.0], [1, -1], dtype=float).tocsr()).p
    assert p[1300:1700] == approx(stats.binom.pmf(np.arange(1300, 1700), n, 0.5), rel=1e-9, abs=0)


@pytest.mark.parametrize(("n", "stiffness"), [(6, 1), (6, 1e5), (300, 1), (300, 1e5)])
def test_transients_against_the_matrix_exponential(n, stiffness, monkeypatch):
    monkeypatch.setattr(transient, "_MOST_OPERATIONS", 5e7)
    rates = sparse.diags(np.where(np.arange(n) % 5, 1.0, stiffness)) @ random_graph(n, seed=1)
    exits, start, times = 0.02 * (np.arange(n) % 2), np.eye(n)[0], [400, 0.3, 5]
    generator = markov.kolmogorov_matrix(rates.toarray()).T - np.diag(exits)
    for t, p, spent in zip(times, *transient.evolve(rates, exits, start, times)):
        expected = start @ linalg.expm(generator * t)
        assert p == approx(expected, rel=1e-6, abs=1e-9)
        assert spent == approx(np.linalg.solve(generator.T, expected - start), rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_block_diagram_against_enumeration(seed):
    chance = random.Random(seed)

    def part(depth):
        parts = [part(depth - 1) for _ in range(chance.randint(2, 4))] if depth else []
        return (
            structure.Gate(chance.randint(1, len(parts)), tuple(parts))
            if parts
            else chance.choice("abcdefg")
        )

    def works(gate, good):
        return (
            gate in good
            if isinstance(gate, str)
            else sum(works(p, good) for p in gate.parts) >= gate.needed
        )

    system = structure.System(gate := part(2))
    names = set(system.elements)
    p = {name: chance.uniform(0.1, 0.99) for name in system.elements}
    q = {name: 1 - x for name, x in p.items()}
    subsets = [
        frozenset(s) for k in range(len(names) + 1) for s in itertools.combinations(names, k)
    ]

    def total(p):
        return sum(
            math.prod(p[n] if n in s else 1 - p[n] for n in names)
            for s in subsets
            if works(gate, s)
        )

    assert system.chances(p, q) == approx((total(p), 1 - total(p)))
    assert system.importance(p, q) == approx(
        {n: total(p | {n: 1}) - total(p | {n: 0}) for n in names}
    )
    for paths, enough in (
        (True, lambda s: works(gate, s)),
        (False, lambda s: not works(gate, names - s)),
    ):
        minimal = {s for s in subsets if enough(s) and not any(enough(s - {n}) for n in s)}
        assert set(map(frozenset, system.minimal_sets(paths=paths))) == minimal


@pytest.mark.parametrize("seed", [*range(6), *map(exhaustive, range(6, 60))])
def test_optimum_against_brute_force(seed):
    chance = np.random.default_rng(seed)
    sizes = chance.integers(1, 3, chance.integers(1, 5))
    q = [chance.choice([0.001, 0.01, 0.05, 0.1, 0.3], size) for size in sizes]
    uses = [chance.integers(1, 9, (size, 2)) / chance.choice([1, 10]) for size in sizes]
    target = [None, 0.9, 0.99][seed % 3]
    limits = np.array([np.inf if target else chance.integers(3, 60), chance.integers(3, 90)])
    plans = []
    for picks in itertools.product(
        *(itertools.product(range(size), range(1, 5)) for size in sizes)
    ):
        used = sum(n * uses[i][o] for i, (o, n) in enumerate(picks)).round(9)
        p = math.prod(1 - Fraction(str(q[i][o])) ** n for i, (o, n) in enumerate(picks))
        if (used <= limits).all() and p >= Fraction(str(target or 0)):
            plans.append((used[0] if target else 0, 1 - p))
    best = allocation.optimum(allocation.Allocation(q, uses, 4, limits, target))
    found = best and (best.used[0] if target else 0, -math.expm1(-best.loss))
    assert found == (approx(tuple(map(float, min(plans))), rel=1e-9, abs=0) if plans else None)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (laws.Weibull(1.7, 30), stats.weibull_min(1.7, scale=30)),
        (laws.exponential(0.1), stats.expon(scale=10)),
        (laws.Normal(30, 4), stats.norm(30, 4)),
        (laws.Lognormal(3, 0.8), stats.lognorm(0.8, scale=math.exp(3))),
        (laws.Gamma(2.5, 8), stats.gamma(2.5, scale=8)),
        (laws.Uniform(5, 45), stats.uniform(5, 40)),
    ],
)
def test_laws_against_scipy(ours, theirs):
    t, q = np.array([0.01, 7, 31, 90]), np.array([1e-9, 0.3, 0.999])
    for mine, other in (
        (ours.survives, theirs.sf),
        (ours.failed_by, theirs.cdf),
        (ours.density, theirs.pdf),
    ):
        assert mine(t) == approx(other(t), rel=1e-10, abs=0)
    assert ours.quantile(q) == approx(theirs.ppf(q))
    assert [ours.expectation(), structure.System("a").mean_life({"a": ours})] == approx(
        [theirs.mean()] * 2
    )
