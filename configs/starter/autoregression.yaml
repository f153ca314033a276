# yaml-language-server: $schema=../../schemas/model.schema.json
#
# Growth around a mean that switches, as in Hamilton (1989):
#
#   growth_t - mean(s_t) = lag1 (growth_{t-1} - mean(s_{t-1})) + sd e_t
#
# Several observables make it a VAR. What may switch: intercept or mean, coefficients, covariance.

observables: [growth]
autoregression: { lags: 1, regimes: [recession, expansion], switching: [mean] }
