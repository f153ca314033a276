# yaml-language-server: $schema=../../schemas/config.schema.json
extends: common.yaml
title: How far is IMM(1) from the best possible estimate?
description: >
  IMM(1), GPB(1) and the Kim-Nelson filter against the discrete particle filter, which tends to the exact posterior
  mean. Its smoother costs several hundred times as much as theirs, so there are fewer and shorter samples than in the paper.

samples: 160
lengths: [200]
filters: [imm(1), gpb(1), gpb(2), particle(256)]
smoothers: [paper, posterior]
published: null

tables:
  - quantity: excess
    split_by: estimate
  - title: RMSE of the best possible estimate
    where: { filter: particle(256), estimate: [updated, smoothed-posterior] }

figures: []
