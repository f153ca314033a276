"""Fits the switching regression on each line of standard input, and answers with its seconds and log-likelihood."""

import json
import sys
import time
import warnings

import numpy as np
from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

warnings.simplefilter("ignore")


def fit(y, exog, lags, **options):
    if lags > 0:
        return MarkovAutoregression(y, k_regimes=2, order=lags, switching_ar=False, **options).fit()
    return MarkovRegression(y, k_regimes=2, exog=np.transpose(exog) if exog else None, **options).fit()


for line in sys.stdin:
    job = json.loads(line)
    start = time.perf_counter()
    fits = [fit(np.array(y), job["exog"], job["lags"], **job.get("options", {})) for y in job["samples"]]
    print(json.dumps({"seconds": time.perf_counter() - start, "logLikelihood": fits[0].llf}), flush=True)
