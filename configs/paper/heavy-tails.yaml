# yaml-language-server: $schema=../../schemas/config.schema.json
extends: common.yaml
title: Does the ranking of filters survive heavy tails?
description: >
  The filters of paper/filters, on samples whose shocks are Student t with 5 degrees of freedom. The shocks keep
  their variances, and every filter still believes them normal. They are the shocks of paper/filters, each times a
  random scale.

true_noise: { shocks: t(5) }
filters: [imm(1), gpb(2), gpb(1), gpb(3), known-regimes]
smoothers: []
published:

tables:
  - title: RMSE of updated estimates
  - title: Relative RMSE of updated estimates
    quantity: relative

figures: []
