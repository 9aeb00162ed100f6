"""Sound vectorised functions that a confirmation could trip on. Each is least at about (2, 1).

Each entry of `SOUND` makes a fresh function, as some have a state.
"""

import numpy as np
from scipy.integrate import solve_ivp

BOX = [(-3, 3)] * 2
CENTRE = np.array([[2.0], [1.0]])


def bowl(x):
    return (x[0] - 2) ** 2 + (x[1] - 1) ** 2


def a_network_in_float32():
    weights = np.random.default_rng(1).normal(size=(64, 2)).astype(np.float32)

    def function(x):
        hidden = np.tanh(0.2 * weights @ (x - CENTRE).astype(np.float32))
        return 50 + np.ones(64, np.float32) @ hidden**2

    return function


def float32_inside_and_float64_outside():
    network = a_network_in_float32()
    return lambda x: (network(x).astype(float) - 50) / 3


def terms_that_cancel():
    matrix = np.random.default_rng(2).normal(size=(40, 2))
    data = matrix @ CENTRE

    def function(x):
        fitted = matrix @ x
        return (fitted**2).sum(axis=0) - 2 * data[:, 0] @ fitted + (data**2).sum()

    return function


def newton_until_all_have_converged():
    def function(x):
        square = 1 + bowl(x)
        root = square.copy()
        while abs(root * root - square).max() > 1e-9:
            root = (root + square / root) / 2
        return root - 1

    return function


def a_stable_softmax():
    def function(x):
        exponents = (x - CENTRE) ** 2
        largest = exponents.max()
        return largest + np.log(np.exp(exponents - largest).sum(axis=0))

    return function


def noise_in_proportion():
    luck = np.random.default_rng(3)
    return lambda x: (1 + bowl(x)) * luck.lognormal(0, 1e-4, x.shape[1])


def a_buffer_that_is_used_again():
    buffer = np.empty(100_000)

    def function(x):
        buffer[: x.shape[1]] = bowl(x)
        return buffer[: x.shape[1]]

    return function


def an_error_just_beyond_the_answer():
    def function(x):
        if x.shape[1] == 1 and x[0, 0] > 2.0005:
            raise RuntimeError("the mesh is too coarse")
        return bowl(x)

    return function


def a_log_of_the_first_two_points():
    log = []

    def function(x):
        log.append(x[0, 1] - x[0, 0])
        return bowl(x)

    return function


def a_tight_solver_that_steps_all_points():
    def function(x):
        rates = 1 + bowl(x) / 10
        start = np.ones(len(rates))
        decay = solve_ivp(lambda _, y: -rates * y, (0, 1), start, rtol=1e-7, atol=1e-10)
        return -decay.y[:, -1]

    return function


SOUND = [
    a_network_in_float32,
    float32_inside_and_float64_outside,
    terms_that_cancel,
    newton_until_all_have_converged,
    a_stable_softmax,
    noise_in_proportion,
    a_buffer_that_is_used_again,
    an_error_just_beyond_the_answer,
    a_log_of_the_first_two_points,
    a_tight_solver_that_steps_all_points,
]
# `minimize` itself asks for single points, which these two refuse.
FOR_SOLVE_ONLY = [an_error_just_beyond_the_answer, a_log_of_the_first_two_points]
