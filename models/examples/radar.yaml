# An aircraft that flies straight, or turns at a rate that the tracker does not know. A radar at the origin reports
# its range and bearing. Units are metres, seconds and radians, and the values are illustrative.

states: [x, x_velocity, y, y_velocity, turn_rate]
observables: [range, bearing]
angles: [bearing]
shocks: [x_acceleration, y_acceleration, turn_change]

parameters:
  dt: 4 # between reports
  range_noise: 40
  bearing_noise: 0.003
  straight_stay: 0.95
  turn_stay: 0.9

  # A parameter may use states. sinc keeps a coordinated turn right as its angle goes to 0.
  angle: turning * turn_rate(-1) * dt
  along: dt * sinc(angle)
  across: dt * angle / 2 * sinc(angle / 2)^2

dynamics:
  x: x(-1) + along * x_velocity(-1) - across * y_velocity(-1)
  x_velocity: cos(angle) * x_velocity(-1) - sin(angle) * y_velocity(-1)
  y: y(-1) + across * x_velocity(-1) + along * y_velocity(-1)
  y_velocity: sin(angle) * x_velocity(-1) + cos(angle) * y_velocity(-1)
  turn_rate: turning * turn_rate(-1)

measurements:
  range: sqrt(x^2 + y^2)
  bearing: atan2(y, x)

# The noise is added to those formulas.
matrices:
  R:
    - [acceleration * dt^2 / 2, 0, 0]
    - [acceleration * dt, 0, 0]
    - [0, acceleration * dt^2 / 2, 0]
    - [0, acceleration * dt, 0]
    - [0, 0, rate_noise]
  g: [[range_noise, 0], [0, bearing_noise]]

chains:
  motion:
    transition:
      - [straight_stay, 1 - straight_stay]
      - [1 - turn_stay, turn_stay]
    regimes:
      # In straight flight, turn_rate is the rate at which a turn would begin.
      straight: { turning: 0, acceleration: 0.1, rate_noise: 0.025 }
      turn: { turning: 1, acceleration: 0.4, rate_noise: 0.002 }

# The aircraft starts to the west, where its bearing is about to pass from π to −π.
initial:
  mean: [-30000, 0, 5000, -140, 0]
  covariance:
    - [200^2, 0, 0, 0, 0]
    - [0, 15^2, 0, 0, 0]
    - [0, 0, 200^2, 0, 0]
    - [0, 0, 0, 15^2, 0]
    - [0, 0, 0, 0, 0.025^2]
  probabilities: [1, 0]
