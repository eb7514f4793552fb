"""The options of `estimation` that concern the sampler, and the settings that they and the flags add up to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from dsgecli import messages
from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.language.options import CommandOptions, limited, read_options
from dsgecli.language.statements import Option
from dsgecli.sampling.target import SAMPLERS, SamplerSettings
from dsgecli.state.settings import Settings

_TAILORED = "tailored_random_block_metropolis_hastings"
_METHODS = {
    "random_walk_metropolis_hastings": "rwmh",
    "independent_metropolis_hastings": "independent",
    _TAILORED: "block",
    "slice": "nuts",
    "hssmc": "smc",
    "dsmh": "smc",
    **{name: name for name in SAMPLERS},
}
_STAND_INS = (_TAILORED, "slice", "dsmh")
_STUDENT, _NORMAL = "rand_multivariate_student", "rand_multivariate_normal"
_DYNARE_SCALE = 0.2
OTHER_STARTS = [f"mh_initialize_from_previous_mcmc{ending}" for ending in ("", "_directory", "_record", "_prior")]


@dataclass(frozen=True)
class SamplingOptions(CommandOptions):
    # Tuning needs no guess, an interrupted run is always taken up, and results always come from the draws.
    HARMLESS = frozenset(
        {"mh_tune_guess", "mh_recover", "load_results_after_load_mh"}
        | {"taper_steps", "raftery_lewis_diagnostics", "raftery_lewis_qrs", "brooks_gelman_plotrows"}
    )

    mh_replic: int = limited(20_000, minimum=0)
    mh_nblocks: int = limited(2, minimum=1)
    mh_drop: float = limited(0.5, minimum=0, maximum=0.999)
    mh_jscale: float | None = limited(None, minimum=1e-12, maximum=1e12)
    mh_init_scale: float | None = limited(None, minimum=0, maximum=1e12)
    mh_init_scale_factor: float | None = limited(None, minimum=0, maximum=1e12)
    mh_tune_jscale: bool | float = False
    mh_conf_sig: float = limited(0.9, minimum=0.01, maximum=0.9999)
    load_mh_file: bool = False
    geweke_interval: tuple[float, ...] = limited((0.2, 0.5), minimum=0.05, maximum=0.95)
    posterior_sampling_method: str = limited("rwmh", choices=_METHODS)
    posterior_sampler_options: Any = ()
    # None is the Hessian, improved during the warm-up; whatever is named is used as it stands.
    mcmc_jumping_covariance: str | None = None


@dataclass(frozen=True)
class _ListedOptions(CommandOptions):
    """What `posterior_sampler_options` may name."""

    # These steer algorithms for which another stands in, or choices that are made adaptively here.
    HARMLESS: ClassVar[frozenset[str]] = frozenset(
        {
            *("save_tmp_file", "mode_compute", "optim", "rotated", "slice_initialize_with_mode"),
            *("initial_step_size", "use_mh_covariance_matrix", "steps", "lambda", "scale", "acpt"),
        }
    )
    ALIASES: ClassVar[dict[str, str]] = {"target": "target_acceptance"}
    REFUSED: ClassVar[dict[str, str]] = {
        "scale_file": "leave it out and the scale is tuned, or give the file's value as `mh_jscale`",
        "mode_files": "`--sampler smc` finds and weighs several modes",
    }

    proposal_distribution: str | None = limited(None, choices=(_NORMAL, _STUDENT))
    student_degrees_of_freedom: float | None = limited(None, minimum=1)
    new_block_probability: float | None = limited(None, minimum=0, maximum=1)
    blocks: int | tuple[str, ...] | None = limited(None, minimum=1)
    blocking: str = limited("random", choices=("random", "fixed"))
    particles: int | None = limited(None, minimum=2)
    target_acceptance: float | None = limited(None, minimum=0.01, maximum=0.999)
    max_tree_depth: int = limited(10, minimum=1, maximum=15)


def chosen_sampler(settings: Settings, options: SamplingOptions) -> str:
    return settings.sampler or _METHODS[options.posterior_sampling_method]


def wants_draws(settings: Settings, options: SamplingOptions) -> bool:
    """Whether the estimation ends with a sample of the posterior, be it a new or a loaded one."""
    return options.load_mh_file or _draws(settings, options) != 0


def _draws(settings: Settings, options: SamplingOptions) -> int | None:
    if settings.draws is not None:
        return settings.draws
    if "mh_replic" in settings.options:
        return options.mh_replic
    if options.mh_replic == 0:
        return None if settings.sampler else 0
    # The file's count was chosen for a far less efficient sampler.
    if chosen_sampler(settings, options) == "nuts" and (
        options.posterior_sampling_method != "nuts" or options.mh_replic == SamplingOptions.mh_replic
    ):
        return None
    return options.mh_replic


def sampler_settings(
    settings: Settings,
    options: SamplingOptions,
    names: Sequence[str],
    place: Place,
    seed: int,
    *,
    row_scales: bool = False,
) -> SamplerSettings:
    """`row_scales` says that rows of `estimated_params` give scales, which then stand as `mh_jscale` does."""
    method, sampler = options.posterior_sampling_method, chosen_sampler(settings, options)
    listed = _listed(options.posterior_sampler_options, place)
    if method in _STAND_INS and not settings.sampler:
        messages.note(f"the sampler `{sampler}` stands in for '{method}'; the posterior is the same")
    scale = options.mh_jscale or (_DYNARE_SCALE if row_scales and not options.mh_tune_jscale else None)
    if options.mh_jscale and options.mh_tune_jscale:
        message = "`mh_jscale` fixes the scale and `mh_tune_jscale` tunes it"
        raise InputError("bad-option-value", message, place, help="leave one of them out")
    meant = sampler == _METHODS[method] and method not in _STAND_INS
    if scale and not (meant or "mh_jscale" in settings.options):
        messages.note(f"`mh_jscale` was chosen for another sampler, so `{sampler}` tunes its own scale")
        scale = None
    if len(options.geweke_interval) != 2:
        raise InputError("bad-option-value", "`geweke_interval` takes two shares, as in [0.2 0.5]", place)
    if sampler == "smc" and settings.draws:
        messages.note("`smc` has as many draws as particles: use --particles rather than --draws")
    unused = {
        "--chains": sampler == "smc" and settings.chains,
        "`blocks`": sampler != "block" and listed.blocks,
        "`max_tree_depth`": sampler != "nuts" and listed.max_tree_depth != _ListedOptions.max_tree_depth,
        "`mh_drop`": sampler in ("nuts", "smc") and "mh_drop" in settings.options,
    }
    for name in (name for name, is_given in unused.items() if is_given):
        messages.note(f"{name} has no effect on the sampler `{sampler}`")
    start_scale = options.mh_init_scale
    if options.mh_init_scale_factor is not None:
        start_scale = options.mh_init_scale_factor * (options.mh_jscale or 2.38 / len(names) ** 0.5)
    found = SamplerSettings(
        sampler=sampler,
        draws=_draws(settings, options),
        chains=settings.chains or options.mh_nblocks,
        burn_in=options.mh_drop,
        seed=seed,
        scale=scale,
        start_scale=start_scale,
        adapt_covariance=options.mcmc_jumping_covariance is None,
        target_acceptance=listed.target_acceptance,
        student_degrees=_student_degrees(listed),
        blocks=_blocks(listed.blocks, names, place),
        blocking="fixed" if listed.blocking == "fixed" else "random",
        new_block_probability=listed.new_block_probability,
        particles=settings.particles or listed.particles,
        max_tree_depth=listed.max_tree_depth,
    )
    if method == _TAILORED and listed.new_block_probability is None and not listed.blocks:
        found = replace(found, new_block_probability=0.25)
    if options.mh_tune_jscale and sampler == "rwmh":
        wanted = 0.33 if options.mh_tune_jscale is True else options.mh_tune_jscale
        if not 0 < wanted < 1:
            message = f"the option `mh_tune_jscale` must be an acceptance rate between 0 and 1, not {wanted:g}"
            raise InputError("bad-option-value", message, place)
        found = replace(found, target_acceptance=wanted)
    return found


def _listed(pairs: Any, place: Place) -> _ListedOptions:
    if not isinstance(pairs, tuple) or len(pairs) % 2 or not all(isinstance(name, str) for name in pairs[::2]):
        message = "`posterior_sampler_options` must be pairs of a name and a value"
        raise InputError("bad-option-value", message, place, help="for example ('blocks', 3)")
    given = [Option(name.lower(), value, place) for name, value in zip(pairs[::2], pairs[1::2], strict=True)]
    return read_options(_ListedOptions, "posterior_sampler_options", given, {})


def _student_degrees(listed: _ListedOptions) -> float | None:
    if listed.proposal_distribution == _NORMAL:
        return float("inf")
    return listed.student_degrees_of_freedom or (3.0 if listed.proposal_distribution == _STUDENT else None)


def _blocks(
    given: int | tuple[str, ...] | None, names: Sequence[str], place: Place
) -> int | tuple[tuple[int, ...], ...] | None:
    """Each text names one block's quantities, with `|` between them. Those left over form a last block."""
    if not isinstance(given, tuple):
        return given
    left = {" ".join(name.replace(",", ", ").split()): index for index, name in enumerate(names)}
    blocks = []
    for text in given:
        block = []
        for name in (" ".join(part.replace(",", ", ").split()) for part in text.split("|")):
            if name not in left:
                fault = "is in two blocks" if name in names else "is not estimated"
                hint = did_you_mean(name, left) or "write blocks as ('tau | kappa', 'rho | stderr e')"
                raise InputError("bad-option-value", f"`blocks`: `{name}` {fault}", place, help=hint)
            block.append(left.pop(name))
        blocks.append(tuple(block))
    return (*blocks, tuple(left.values())) if left else tuple(blocks)
