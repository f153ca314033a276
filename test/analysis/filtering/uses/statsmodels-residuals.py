# Writes statsmodels-residuals.json: a local linear trend with an exact diffuse start, on simulated data.
import json, numpy as np, statsmodels, statsmodels.api as sm

random = np.random.default_rng(1)
y = np.round(np.cumsum(np.cumsum(0.3 * random.normal(size=60))) + random.standard_t(4, size=60), 3)
fit = sm.tsa.UnobservedComponents(y, "lltrend", use_exact_diffuse=True).smooth([1.5, 0.2, 0.1])
results = fit.filter_results
print(json.dumps({
    "statsmodels": statsmodels.__version__,
    "y": y.tolist(),
    "diffusePeriods": int(fit.nobs_diffuse),
    "fitted": results.forecasts[0].tolist(),
    "variances": results.forecasts_error_cov[0, 0].tolist(),
    "residuals": results.standardized_forecasts_error[0].tolist(),
    "ljungBox": fit.test_serial_correlation("ljungbox", lags=10)[0, :, -1].tolist(),
    "jarqueBera": fit.test_normality("jarquebera")[0].tolist(),
    "smoothedCovariances": fit.smoothed_state_cov.transpose(2, 0, 1)[:4].tolist(),
    "forecastInterval": fit.get_forecast(3).conf_int(alpha=0.1).tolist(),
}))
