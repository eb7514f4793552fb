"""One period of the Kalman filter, backwards.

With F the covariance of y, K = F^-1 cov(y, s) and Z = [I; -K], the new covariance is Z' joint Z and the new
mean is prediction Z + deviations K.
"""

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.period import Filter, Period
from dsgecli.kernels.products import add, clear, multiply, multiply_add, symmetrise
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Matrix


class FilterAdjoint(Record):
    """The adjoints of a `Filter`'s and a `Period`'s fields, then room for one period.

    `gain` is K and `closure` Z'. `gain_adjoint` gathers F^-1 times K's adjoint, and `variance_adjoint`
    the rest of F's adjoint.
    """

    system: Matrix
    noise: Matrix
    first_noise: Matrix
    noises: Matrix
    deviations: Matrix
    mean: Matrix
    covariance: Matrix
    prediction: Matrix
    joint: Matrix
    product: Matrix
    gain: Matrix
    closure: Matrix
    gain_adjoint: Matrix
    variance_adjoint: Matrix
    weighted_innovation: Matrix


def new_filter_adjoint(state: Filter) -> FilterAdjoint:
    (size, k), outputs = state.system.shape, len(state.identity)
    noise, closure = new_matrix(size, size), new_matrix(k, size)
    closure[range(k), range(k)] = 1.0
    return FilterAdjoint(
        system=new_matrix(size, k),
        noise=noise,
        first_noise=noise if state.first_noise is state.noise else new_matrix(size, size),
        noises=new_matrix(*state.noises.shape),
        deviations=new_matrix(*state.deviations.shape),
        mean=new_matrix(1, k),
        covariance=new_matrix(k, k),
        prediction=new_matrix(1, size),
        joint=new_matrix(size, size),
        product=new_matrix(size, k),
        gain=new_matrix(outputs, k),
        closure=closure,
        gain_adjoint=new_matrix(outputs, k),
        variance_adjoint=new_matrix(outputs, outputs),
        weighted_innovation=new_matrix(outputs, 1),
    )


@inline
def reverse_noise_choice(state: Filter, back: FilterAdjoint, time: int) -> None:
    if len(state.noise_of):
        own = back.noises[state.noise_of[time] : state.noise_of[time] + len(back.noise)]
        add(own, own, 1.0, back.noise)
        clear(back.noise)


@kernel
def enter_period(work: Period, back: FilterAdjoint) -> None:
    """Comes before `reverse_period`; between the two, a scan adds to `gain_adjoint` and `variance_adjoint`."""
    outputs, k = back.gain.shape
    multiply(back.gain, work.whitener.T, work.gain)
    for output in range(outputs):
        for column in range(k):
            back.closure[column, k + output] = -back.gain[output, column]
    clear(back.gain_adjoint)
    clear(back.variance_adjoint)


@kernel
def reverse_period(
    state: Filter, work: Period, back: FilterAdjoint, time: int, weight: float, determinant_weight: float
) -> None:
    """The weights are those of the squares and the determinant in the period's log density: zero in the presample."""
    (outputs, k), joint, innovation = back.gain.shape, back.joint, back.weighted_innovation
    multiply(innovation, work.whitener.T, work.innovation)
    multiply_add(
        back.variance_adjoint, back.variance_adjoint, -0.5 * determinant_weight, work.whitener.T, work.whitener
    )
    multiply_add(back.gain_adjoint, back.gain_adjoint, 1.0, innovation, back.mean)
    multiply_add(back.gain_adjoint, back.gain_adjoint, -1.0, back.gain, back.covariance)
    multiply(joint[:k], back.covariance, back.closure)
    multiply(joint[k:], back.gain_adjoint, back.closure)
    multiply(back.prediction, back.mean, back.closure)
    for row in range(outputs):
        own = weight * innovation[row, 0]
        back.prediction[0, k + row] += own
        back.deviations[time, row] = -back.prediction[0, k + row]
        for column in range(outputs):
            joint[k + row, k + column] += back.variance_adjoint[row, column] + 0.5 * own * innovation[column, 0]
    symmetrise(joint)
    noise = back.noise if time else back.first_noise
    add(noise, noise, 1.0, joint)
    multiply_add(back.system, back.system, 2.0, joint, work.product)
    multiply_add(back.system, back.system, 1.0, back.prediction.T, work.mean)
    multiply(back.product, joint, state.system)
    multiply(back.covariance, state.system.T, back.product)
    multiply(back.mean, back.prediction, state.system)
