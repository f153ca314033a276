# The flight of the air-traffic benchmark, after Bar-Shalom, Li and Kirubarajan (2001): an aircraft at 120 m/s that flies
# straight, or makes a coordinated turn. It has no process noise. Units are metres and seconds.

states: [x, x_velocity, y, y_velocity]
observables: [x_measured, y_measured]

parameters:
  dt: 5 # between reports
  sensor_noise: 100
  degree: 0.017453292519943295
  angle: turning * rate * degree * dt
  along: dt * sinc(angle)
  across: dt * angle / 2 * sinc(angle / 2)^2

matrices:
  T:
    - [1, along, 0, -across]
    - [0, cos(angle), 0, -sin(angle)]
    - [0, across, 1, along]
    - [0, sin(angle), 0, cos(angle)]
  R: [[0], [0], [0], [0]]
  Z: [[1, 0, 0, 0], [0, 0, 1, 0]]
  g: [[sensor_noise, 0], [0, sensor_noise]]

# The experiment's schedule holds both chains, so these probabilities serve only `simulate`.
chains:
  motion:
    transition: [[0.95, 0.05], [0.1, 0.9]]
    regimes:
      straight: { turning: 0 }
      turn: { turning: 1 }
  manoeuvre:
    transition: [[0.99, 0.01], [0.01, 0.99]]
    regimes:
      slow_left: { rate: 1 } # degrees a second
      fast_right: { rate: -3 }

initial:
  mean: [25000, -120, 10000, 0]
  covariance: [[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]
  probabilities: [1, 0, 0, 0]
