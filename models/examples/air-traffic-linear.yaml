# A tracker for examples/air-traffic that knows nothing of turns: the velocity is nearly constant, and a manoeuvre is
# only a larger acceleration noise.

states: [x, x_velocity, y, y_velocity]
observables: [x_measured, y_measured]

parameters:
  dt: 5
  sensor_noise: 100
  straight_noise: 0.1 # standard deviation of the acceleration
  turn_noise: 2

matrices:
  T: [[1, dt, 0, 0], [0, 1, 0, 0], [0, 0, 1, dt], [0, 0, 0, 1]]
  R: [[noise * dt^2 / 2, 0], [noise * dt, 0], [0, noise * dt^2 / 2], [0, noise * dt]]
  Z: [[1, 0, 0, 0], [0, 0, 1, 0]]
  g: [[sensor_noise, 0], [0, sensor_noise]]

chains:
  motion:
    transition: [[0.95, 0.05], [0.1, 0.9]]
    regimes:
      straight: { noise: straight_noise }
      turn: { noise: turn_noise }

# The start is wide, so that the first two reports fix the position and the velocity.
initial:
  mean: [25000, 0, 10000, 0]
  covariance: [[1000^2, 0, 0, 0], [0, 200^2, 0, 0], [0, 0, 1000^2, 0], [0, 0, 0, 200^2]]
  probabilities: [0.9, 0.1]
