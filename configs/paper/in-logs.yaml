# yaml-language-server: $schema=../../schemas/config.schema.json
extends: common.yaml
title: The paper's model, solved in logs
description: >
  The model is expanded in the logarithms of its variables, with the true derivative of the cost of utilisation.
  An error is exp of the estimate less exp of the truth, over the steady state. This reading was found by trying
  variants, so it is a likely account of the published figures and no proof.

model: ../../models/fgr2015-logs.yaml

filter_models:
  correct: {}
  always-hawkish: { pin: { policy: hawkish } }
  always-low: { pin: { volatility: low } }
  always-high: { pin: { volatility: high } }

tables:
  - title: RMSE by filter model
    split_by: estimate

figures:
  - kind: paths
    title: The filter believes that policy is always hawkish
    where: { filter_model: always-hawkish, variable: [consumption, capital, output, investment] }
    shade: { policy: dovish }
