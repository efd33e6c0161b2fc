"""A probe scores each patch of a region with one set of weights, and lets the most suspect patches speak for the face.

It learns from labels of whole faces, and finds by itself where a fault lies.
"""

from dataclasses import dataclass

import numpy as np
from faces import FEATURES, GRID, Array

COMPONENTS = 256
STEPS, BATCH = 700, 64
RATE, STIFFNESS = 0.02, 0.01


@dataclass
class Basis:
    """The main ways in which patches differ from the mean face, scaled halfway to equal spread."""

    mean: Array
    axes: Array

    @staticmethod
    def of(features: Array) -> "Basis":
        mean = features.mean(axis=0, dtype=np.float32)
        rest = (features - mean).reshape(-1, FEATURES)
        spreads, axes = np.linalg.eigh(rest.T @ rest / len(rest))
        axes = (axes / spreads.clip(1e-6) ** 0.25)[:, ::-1][:, :COMPONENTS]
        return Basis(mean, (axes / np.sqrt(np.sqrt(spreads[-COMPONENTS:]).mean())).astype(np.float32))

    def reduce(self, features: Array) -> Array:
        return np.asarray(
            ((features - self.mean).reshape(-1, FEATURES) @ self.axes).reshape(GRID, GRID, -1), np.float16
        )


@dataclass
class Probe:
    weights: Array
    offsets: Array

    @staticmethod
    def fit(patches: Array, groups: list[tuple[Array, bool, float]]) -> "Probe":
        """Logistic regression by Adam. Each group gives its faces, their label, and its share of every batch."""
        rng = np.random.default_rng(0)
        places = patches.shape[1]
        values = np.zeros(COMPONENTS + places + 1, np.float32)
        first, second, settled = 0 * values, 0 * values, 0 * values

        def probe(values: Array) -> Probe:
            return Probe(values[:COMPONENTS], values[COMPONENTS:-1] + 10 * values[-1] - np.float32(np.log(places)))

        total = sum(share for *_, share in groups)
        counts = [max(1, round(BATCH * share / total)) for *_, share in groups]
        labels = np.repeat([label for _, label, _ in groups], counts).astype(np.float32)
        for step in range(1, STEPS + 1):
            batch = patches[np.concatenate([rng.choice(faces, count) for (faces, *_), count in zip(groups, counts)])]
            now = probe(values)
            each = batch @ now.weights + now.offsets
            pooled = np.logaddexp.reduce(each, axis=1, keepdims=True)
            pull = np.exp(each - pooled) * (1 / (1 + np.exp(-pooled)) - labels[:, None]) / len(batch)
            slope = np.concatenate([pull.ravel() @ batch.reshape(-1, COMPONENTS), pull.sum(axis=0), [pull.sum()]])
            slope[:-1] += STIFFNESS * values[:-1] * np.repeat([1, 0.1], [COMPONENTS, places])
            first, second = 0.9 * first + 0.1 * slope, 0.99 * second + 0.01 * slope**2
            values = (values - RATE * first / (np.sqrt(second / (1 - 0.99**step)) + 1e-8)).astype(np.float32)
            settled += values * (step > STEPS // 2) / (STEPS - STEPS // 2)
        return probe(settled)


def logistic(rows: Array, labels: Array, shares: Array) -> tuple[Array, float]:
    """Plain logistic regression, by Newton's method in the rows' own span. Returns the weights and the offset."""
    softness, free_offset = 0.03, 100.0
    kernel = softness * (rows @ rows.T).astype(np.float64) + free_offset
    scores = pulls = np.zeros(len(rows))
    for _ in range(12):
        chance = 1 / (1 + np.exp(-scores))
        bend = shares * chance * (1 - chance)
        pulls = np.linalg.solve(bend[:, None] * kernel + np.eye(len(rows)), bend * scores + shares * (labels - chance))
        scores = kernel @ pulls
    return softness * rows.T @ pulls, float(free_offset * pulls.sum())
