# yaml-language-server: $schema=../../schemas/config.schema.json
title: The shadow rate at the zero bound
description: >
  The chance of the bound rises as the shadow rate falls. What does a researcher lose by taking the chances of
  entering and leaving it as constant?

model: ../../models/examples/zero-bound.yaml
samples: 500
lengths: [200]
filters: [imm-ckf(1)]
variables: [output_gap, shadow_rate, demand, policy]
statistics: [coverage]

filter_models:
  correct: {}
  constant-chances: { parameters: { enter: 0.03, leave: 0.35 } }

figures:
  - kind: paths
    where: { filter_model: correct, variable: [shadow_rate, output_gap, policy] }
    shade: { policy: bound }
