"""Checks python/regimelab.py. other-languages.slow.test.ts runs it."""

import warnings

import numpy as np
import pandas as pd
import regimelab

LEVEL = {
    "states": ["level"],
    "observables": ["y"],
    "parameters": {"noise": 1},
    "matrices": {"T": [[0]], "R": [[1]], "Z": [[1]], "g": [["noise"]]},
}


def refusal(work):
    try:
        work()
    except regimelab.RegimelabError as error:
        return str(error)
    raise AssertionError("This was not refused.")


with regimelab.Session() as lab:
    # The level and the noise are independent standard normals, so the level's estimate is half of y.
    data = pd.DataFrame({"y": [2, pd.NA, -4, 6], "remark": "x"}, pd.date_range("2020-01-01", periods=4, freq="MS"))
    result = lab.filter_data(LEVEL, data, from_=2, forecast=2, shocks=True)
    assert list(result.updated.states.index) == list(data.index[1:])
    assert np.allclose(result.smoothed.states["level"], [0, -2, 3])
    assert np.isnan(result.fitted.residuals["y"].iloc[0])
    assert np.allclose(result.forecast.observable_variances["y"], 2)

    panel = pd.DataFrame({"id": [7, 8, 7], "y": [2.0, 4.0, 6.0]}, ["a", "b", "c"])
    assert lab.filter_data(LEVEL, panel, group="id").groups["7"].updated.states["level"].round(9).to_dict() == {"a": 1, "c": 3}

    assert "sort_index" in refusal(lambda: lab.filter_data(LEVEL, data[::-1]))
    assert 'Did you mean "forecast"' in refusal(lambda: lab.filter_data(LEVEL, data, forcast=1))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        lab.filter_data(LEVEL, data.drop(data.index[1]))
    assert ["unevenly" in str(one.message) for one in caught] == [True]

    # y has the variance v = 1 + noise², so one value of 2 has the slope (4 / v − 1) noise / v.
    config = {"model": lab.load_model(LEVEL), "data": {"y": [2.0]}, "estimate": {"noise": {"lower": 0, "upper": 9}}}
    found = lab.open_posterior(config).evaluate([[1.0], [10.0]], gradient=True)
    assert np.isclose(found["d_noise"][0], 0.5) and found["log_posterior"][1] == -np.inf

    assert np.allclose(lab.impulse_responses(LEVEL, horizon=1)["level"], [1, 0])
    cells = lab.run_experiment("examples/lam-gnp", samples=4, engine="wasm")
    assert (cells["samples"] == 4).all() and (cells["rmse.value"] > 0).all()

assert "has ended" in refusal(lambda: lab.load_model(LEVEL))
print("checked")
