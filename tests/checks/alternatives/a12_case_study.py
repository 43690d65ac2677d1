"""Right answers to 12_case_study, written differently from the solution."""

import math

import numpy as np
import pandas as pd
import sympy as sp

import glmcourse as gc

p, m, phi, x, alpha0, alpha1, beta1 = sp.symbols("p m phi x alpha0 alpha1 beta1")

two_part_variance = p * (phi * m**2 + m**2) - (p * m) ** 2
log_mean_slope = beta1 + alpha1 / (1 + sp.exp(alpha0) * sp.exp(alpha1 * x))


def product_interval(a, se_a, b, se_b):
    log_mean = b - math.log1p(math.exp(-a))
    se = math.sqrt(se_b**2 + se_a**2 / (1 + math.exp(a)) ** 2)
    return {"upper": math.exp(log_mean + 1.96 * se), "se_log": se, "mean": math.exp(log_mean)}


def family_bootstrap(y, family, picks):
    return pd.Series([np.average(y, weights=[list(r).count(f) for f in family]) for r in picks])


def wetter_forecasts(data):
    X = np.column_stack([np.ones(len(data)), data.forecast_mm**0.5])
    wet = data.observed_mm.to_numpy() != 0
    a = gc.fit_matrix(X, wet * 1, "binomial").coef.to_numpy()
    b = gc.fit_matrix(X[wet], data.observed_mm.to_numpy()[wet], "gamma", "log").coef.to_numpy()
    X[:, 1] = (data.forecast_mm + 5) ** 0.5
    chance = 1 / (1 + np.exp(-X @ a))
    return {"mean_mm": chance @ np.exp(X @ b) / len(X), "share_wet": chance.mean()}
