# yaml-language-server: $schema=../../schemas/config.schema.json
title: A radar and a turn of unknown rate
description: >
  The extended, the unscented and the cubature IMM filter, on an aircraft whose range and bearing are measured.
  Errors are in metres, metres a second and radians a second.

model: ../../models/examples/radar.yaml
samples: 500
lengths: [80]
filters: [imm-ekf(1), imm-ukf(1), imm-ckf(1)]
statistics: [coverage, classification]

figures:
  - kind: paths
    where: { filter: imm-ukf(1), variable: [x_velocity, turn_rate, motion] }
    shade: { motion: turn }
