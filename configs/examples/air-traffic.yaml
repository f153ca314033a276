# yaml-language-server: $schema=../../schemas/config.schema.json
title: Which filter tracks an airliner through its turns?
description: >
  The air-traffic benchmark, after Bar-Shalom, Li and Kirubarajan (2001). An aircraft flies west at 120 m/s, turns
  south at 1° a second, and turns west again at 3° a second. A sensor reports its position every 5 seconds, with
  errors of 100 m on each axis. Errors are in metres, and metres a second.

model: ../../models/examples/air-traffic.yaml
true_regimes: air-traffic.csv
samples: 500
lengths: [99]
score_from: 3
smoothers: []
vectors: { position: [x, y], velocity: [x_velocity, y_velocity] }
variables: [position, velocity, motion]
statistics: [delay, nees, nis]
by_period: true

filter_models:
  kalman:
    model: ../../models/examples/air-traffic-linear.yaml
    pin: { motion: turn }
    parameters: { turn_noise: 1 }
  linear: { model: ../../models/examples/air-traffic-linear.yaml }
  turn-model: { model: ../../models/examples/air-traffic-turn.yaml }
labels: { kalman: Kalman, linear: IMM-linear, turn-model: IMM-turn }

tables:
  - title: RMSE against the Kalman filter's
    quantity: relative
    relative_to: { filter_model: kalman }
    where: { variable: [position, velocity] }
  - quantity: rmse
  - quantity: delay
  - quantity: missed

figures:
  - { kind: rmse-by-period, points: 99, where: { variable: [position, velocity] } }
  - { kind: probability-by-period }
  - { kind: track, where: { variable: position } }
