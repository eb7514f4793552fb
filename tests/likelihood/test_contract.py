"""Every way in which a sampler asks a posterior agrees with its plain value, whatever the likelihood and the prior."""

import pickle

import numpy as np
import pytest
from pytest import approx

from dsgecli.estimation.posterior import NoisyPosterior, posterior_of
from dsgecli.estimation.sampling_target import proper_prior
from dsgecli.priors.densities import draw_prior, log_priors
from dsgecli.runner.loop import run_until
from dsgecli.sampling.coordinates import Coordinates
from dsgecli.sampling.hamiltonian_mutation import weigh_with_gradients
from dsgecli.sampling.mutation import Mutation, weigh
from dsgecli.state.settings import Settings
from dsgecli.subcommands.loglik import problem_in
from dsgecli.subcommands.opening import open_run
from tests.likelihood.kinds import KINDS, write_kind

# A particle filter's value is an estimate, and has a test of its own.
EXACT = [kind for kind in KINDS if kind not in ("bootstrap", "tempered")]
# The others must declare no exact gradient for many positions at once.
WITH_SPLIT_GRADIENTS = {*EXACT} - {
    "restrictions",
    "piecewise",
    "inversion",
    "whittle",
    "whittle_band",
    "whittle_restricted",
}


class Case:
    def __init__(self, path):
        run, self.kind = open_run(Settings(path)), path.stem
        self.problem = problem_in(run, run_until(run, ["estimation"], "estimation")).with_traced_steady_state()
        self.fast, self.plain = posterior_of(self.problem), posterior_of(self.problem, compiled=False)
        self.inside = draw_prior(self.problem.estimated, np.random.default_rng(0), 12)
        self.positions = np.vstack([self.inside, -self.problem.start])
        self.values = np.array([self.plain(position) for position in self.positions])
        assert np.isfinite(self.values).sum() >= 5 and self.values[-1] == -np.inf


@pytest.fixture(scope="module", params=EXACT)
def case(request, tmp_path_factory):
    return Case(write_kind(tmp_path_factory.mktemp(request.param), request.param))


def test_value_and_batch(case):
    assert [case.fast(position) for position in case.positions] == approx(case.values, rel=1e-9)
    assert case.fast.at_each(case.positions) == approx(case.values, rel=1e-9)


def test_copies_for_workers_scouts_and_other_starts(case):
    sent = pickle.loads(pickle.dumps(case.fast))  # noqa: S301
    for density in (sent, case.fast.for_scouting(), case.fast.prepared_at(case.inside[0])):
        assert density.at_each(case.positions) == approx(case.values, rel=1e-9)


def test_gradient(case):
    for position, value in zip(case.positions[-5:], case.values[-5:], strict=True):
        found, gradient = case.fast.with_gradient(position)
        assert found == approx(value, rel=1e-9)
        assert gradient == approx(case.plain.with_gradient(position)[1], rel=1e-4, abs=1e-4)


def test_split_gradients(case):
    found = case.fast.split_gradients(case.positions)
    assert (found is not None) == (case.kind in WITH_SPLIT_GRADIENTS)
    if found is None:
        return
    (priors, likelihoods), gradients = found
    finite = np.isfinite(case.values)
    assert priors + likelihoods == approx(case.values, rel=1e-9)
    assert priors[finite] == approx(log_priors(case.problem.estimated, case.positions[finite]))
    for position, gradient in zip(case.positions[finite][:3], gradients.sum(axis=0)[finite], strict=False):
        assert gradient == approx(case.plain.with_gradient(position)[1], rel=1e-4, abs=1e-4)


def test_random_walk(case):
    generator, start = np.random.default_rng(1), case.problem.start
    moves, thresholds = 0.15 * generator.normal(size=(20, len(start))), np.log(generator.random(20))
    found, expected = (
        each.random_walk(start, case.plain(start), moves, thresholds) for each in (case.fast, case.plain)
    )
    assert 0 < expected.accepted.sum() < 20 and (found.accepted == expected.accepted).all()
    assert found.positions == approx(expected.positions)
    assert found.log_densities == approx(expected.log_densities, rel=1e-9)


def test_tempered_step_weighs_particles_by_the_likelihood(case):
    estimated, coordinates = case.problem.estimated, Coordinates(case.fast.lower, case.fast.upper)
    mutation, free = Mutation(case.fast, proper_prior(estimated), coordinates, 0), coordinates.free(case.inside)
    expected = case.values[:-1] - log_priors(estimated, case.inside)
    assert weigh(mutation, free).likelihood == approx(expected, rel=1e-7)
    if case.fast.split_gradients(case.inside):
        assert weigh_with_gradients(mutation, free)[0].likelihood == approx(expected, rel=1e-7)


@pytest.mark.parametrize("kind", ["bootstrap", "tempered"])
def test_a_noisy_posterior_has_no_shortcut_and_centres_on_its_approximation(tmp_path, kind):
    problem = Case(write_kind(tmp_path, kind)).problem
    noisy, start = NoisyPosterior(problem.prior, problem.likelihood), problem.start
    assert posterior_of(problem).shortcuts is None and noisy.split_gradients(start[None]) is None
    assert noisy(start) == noisy.at_each(start[None])[0] == approx(posterior_of(problem)(start))
    assert np.mean([noisy.estimate(start, seed) for seed in range(10)]) == approx(
        posterior_of(problem.exact)(start), abs=0.5
    )
