"""The unscented IMM filter for examples/radar, in numpy and vectorised over the samples, regimes and points.

It reads the model's values and the observations from its first line. For each further line it filters all samples, and
prints the seconds that this took and the mean log-likelihood.
"""
import json
import sys
import time

import numpy as np

given = json.loads(input())
observations = np.array(given["observations"]).reshape(given["samples"], -1, 2)
Q, R, g = (np.array(given[name]) for name in ("transition", "R", "g"))
noise, errors = R @ R.transpose(0, 2, 1), g @ g.transpose(0, 2, 1)
dt, turning, n = given["dt"], np.array([0.0, 1.0])[:, None], 5
mean_weights = np.r_[0, np.full(2 * n, 0.5 / n)]
covariance_weights = np.r_[2, mean_weights[1:]]


def wrap(angle):
    return angle - 2 * np.pi * np.rint(angle / (2 * np.pi))


def steps_to_points(P):
    """[sample, regime, state, point], with the centre first."""
    L = np.sqrt(n) * np.linalg.cholesky(P)
    return np.concatenate([np.zeros_like(L[..., :1]), L, -L], axis=-1)


def dynamics(points):
    x, vx, y, vy, rate = np.moveaxis(points, 2, 0)
    angle = turning * rate * dt
    along, across = dt * np.sinc(angle / np.pi), dt * angle / 2 * np.sinc(angle / (2 * np.pi)) ** 2
    c, s = np.cos(angle), np.sin(angle)
    moved = [x + along * vx - across * vy, c * vx - s * vy, y + across * vx + along * vy, s * vx + c * vy]
    return np.stack([*moved, turning * rate], axis=2)


def covariance(left, right):
    return (left * covariance_weights) @ right.swapaxes(-1, -2)


def filter_all():
    samples = len(observations)
    a = np.tile(given["mean"], (samples, 2, 1)).astype(float)
    P = np.tile(given["covariance"], (samples, 2, 1, 1)).astype(float)
    mu = np.tile(given["probabilities"], (samples, 1)).astype(float)
    total = np.zeros(samples)
    for y in observations.swapaxes(0, 1):
        prior = mu @ Q
        shares = (mu[:, :, None] * Q / prior[:, None, :]).swapaxes(1, 2)
        mixed = shares @ a
        gaps = a[:, None] - mixed[:, :, None]
        within = (shares @ P.reshape(samples, 2, -1)).reshape(P.shape)
        P = within + (gaps * shares[..., None]).swapaxes(-1, -2) @ gaps

        moved = dynamics(mixed[..., None] + steps_to_points(P))
        a = moved @ mean_weights
        moved -= a[..., None]
        P = covariance(moved, moved) + noise

        steps = steps_to_points(P)
        east, north = a[:, :, 0, None] + steps[:, :, 0], a[:, :, 2, None] + steps[:, :, 2]
        seen = np.stack([np.sqrt(east**2 + north**2), np.arctan2(north, east)], axis=2)
        v = y[:, None] - seen[..., 0]
        seen = seen - seen[..., :1]
        seen[:, :, 1], v[..., 1] = wrap(seen[:, :, 1]), wrap(v[..., 1])
        shift = seen @ mean_weights
        seen -= shift[..., None]
        v -= shift

        F, cross = covariance(seen, seen) + errors, covariance(steps, seen)
        determinant = F[..., 0, 0] * F[..., 1, 1] - F[..., 0, 1] ** 2
        inverse = F[..., ::-1, ::-1] * [[1, -1], [-1, 1]] / determinant[..., None, None]
        gain = cross @ inverse
        a = a + (gain @ v[..., None])[..., 0]
        P = P - gain @ cross.swapaxes(-1, -2)

        distance = (v[..., None, :] @ inverse @ v[..., None])[..., 0, 0]
        logs = np.log(prior) - 0.5 * (distance + np.log(determinant)) - np.log(2 * np.pi)
        density = np.logaddexp(logs[:, 0], logs[:, 1])
        mu = np.exp(logs - density[:, None])
        total += density
    return total.mean()


for _ in sys.stdin:
    start = time.perf_counter()
    log_likelihood = filter_all()
    print(time.perf_counter() - start, log_likelihood, flush=True)
