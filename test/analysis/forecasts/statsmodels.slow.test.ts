import { execFileSync, spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { buildModel, filterData } from '../../../src/index.js';
import { describeWith } from '../../support/requirements.js';

const PYTHON = '/usr/bin/python3';
const statsmodels = {
  name: "Debian's Python with statsmodels",
  present: spawnSync(PYTHON, ['-c', 'import statsmodels']).status === 0,
};

/** The same VAR(2) in companion form. It starts from the first two rows, which are known. */
const SMOOTHER = `
import json, sys, numpy as np
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother
rows = np.array(json.load(sys.stdin), dtype=float)
T = np.array([[0.5, -0.2, 0.1, 0], [0.3, 0.6, 0, 0.2], [1, 0, 0, 0], [0, 1, 0, 0]])
c, R = np.array([0.4, -0.1, 0, 0]), np.array([[0.7, 0], [0.3, 0.4], [0, 0], [0, 0]])
model = KalmanSmoother(2, 4, 2, design=np.eye(2, 4), transition=T, state_intercept=c, selection=R, state_cov=np.eye(2))
model.bind(rows[2:].copy())
model.initialize_known(c + T @ np.r_[rows[1], rows[0]], R @ R.T)
result = model.smooth()
variances = np.diagonal(result.smoothed_state_cov)[:, :2]
print(json.dumps([result.smoothed_state[:2].T.tolist(), variances.tolist()]))
`;

describeWith(statsmodels, 'a VAR with gaps, a ragged edge and conditions', () => {
  it("has the nowcasts and the forecast of statsmodels' smoother on the appended rows", async () => {
    const model = buildModel({
      observables: ['y', 'r'],
      matrices: {
        c_y: [
          '0.4 + 0.5 * y(-1) - 0.2 * r(-1) + 0.1 * y(-2)',
          '-0.1 + 0.3 * y(-1) + 0.6 * r(-1) + 0.2 * r(-2)',
        ],
        g: [
          [0.7, 0],
          [0.3, 0.4],
        ],
      },
    });
    const rowsOf = (y, r) => y.map((value, period) => [value, r[period]]);
    const data = rowsOf(
      [0.2, 0.9, 1.1, null, null, 0.3, -0.4, 0.8, null],
      [0.1, 0.5, 0.4, 1.2, null, 0.9, 0.2, null, 0.6],
    );
    const conditions = rowsOf([null, null, null, 2, null, null], [1, 1.5, null, 1.5, 2, null]);
    const options = { engine: 'wasm', threads: 1, forecast: conditions.length, conditions };
    const { smoothed, forecast } = await filterData(model, data, options);

    const smooth = (rows) =>
      JSON.parse(String(execFileSync(PYTHON, ['-c', SMOOTHER], { input: JSON.stringify(rows) })));
    const near = (rows) => rows.map((row) => row.map((value) => expect.closeTo(value, 10)));
    expect([smoothed.observables, smoothed.observableVariances]).toEqual(smooth(data).map(near));
    expect([forecast.observables, forecast.observableVariances]).toEqual(
      smooth([...data, ...conditions]).map((rows) => near(rows.slice(-conditions.length))),
    );
  });
});
