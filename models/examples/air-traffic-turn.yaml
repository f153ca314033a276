# A tracker for examples/air-traffic with a coordinated turn of unknown rate. The rate is a fifth state, so the turn's
# dynamics are nonlinear.

states: [x, x_velocity, y, y_velocity, turn_rate]
observables: [x_measured, y_measured]

parameters:
  dt: 5
  sensor_noise: 100
  degree: 0.017453292519943295
  angle: turning * turn_rate(-1) * dt
  along: dt * sinc(angle)
  across: dt * angle / 2 * sinc(angle / 2)^2

dynamics:
  x: x(-1) + along * x_velocity(-1) - across * y_velocity(-1)
  x_velocity: cos(angle) * x_velocity(-1) - sin(angle) * y_velocity(-1)
  y: y(-1) + across * x_velocity(-1) + along * y_velocity(-1)
  y_velocity: sin(angle) * x_velocity(-1) + cos(angle) * y_velocity(-1)
  turn_rate: turning * turn_rate(-1)

matrices:
  R:
    - [noise * dt^2 / 2, 0, 0]
    - [noise * dt, 0, 0]
    - [0, noise * dt^2 / 2, 0]
    - [0, noise * dt, 0]
    - [0, 0, rate_noise * degree]
  Z: [[1, 0, 0, 0, 0], [0, 0, 1, 0, 0]]
  g: [[sensor_noise, 0], [0, sensor_noise]]

chains:
  motion:
    transition: [[0.95, 0.05], [0.1, 0.9]]
    regimes:
      # In straight flight the rate is not used. Its noise there says how fast a new turn may be, in degrees a second.
      straight: { turning: 0, noise: 0.1, rate_noise: 2 }
      turn: { turning: 1, noise: 0.5, rate_noise: 0.2 }

initial:
  mean: [25000, 0, 10000, 0, 0]
  covariance:
    - [1000^2, 0, 0, 0, 0]
    - [0, 200^2, 0, 0, 0]
    - [0, 0, 1000^2, 0, 0]
    - [0, 0, 0, 200^2, 0]
    - [0, 0, 0, 0, degree^2]
  probabilities: [0.9, 0.1]
