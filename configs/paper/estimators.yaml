# yaml-language-server: $schema=../../schemas/config.schema.json
extends: common.yaml
title: Does estimating with IMM(1) in place of GPB(2) cost any accuracy?
description: >
  The paper compares the filters at the true parameters. Here each sample of fifty years is fitted by maximum likelihood,
  once with each filter's likelihood. The parameters of the two chains are estimated, and the others are known.

samples: 200
lengths: [200]
filters: [gpb(2), imm(1)]

estimate:
  gamma_hawkish: { lower: 1, upper: 4 }
  gamma_dovish: { lower: 0.3, upper: 2 }
  policy_stay: &stay { lower: 0.3, upper: 0.999 }
  high_stay: *stay
  low_stay: *stay
orderings:
  - gamma_hawkish > gamma_dovish
