"""regimelab from Python, with pandas frames in and out.

This file starts `regimelab serve` and talks to it. It needs only pandas: copy it beside your script.
Options have the names of the library's, in snake case. docs/other-languages.md has examples.
"""

import base64
import json
import math
import os
import re
import shutil
import subprocess
import warnings
from pathlib import Path
from types import SimpleNamespace

import pandas as pd

__all__ = ["RegimelabError", "Session"]


class RegimelabError(Exception):
    """regimelab refused or failed. `name` is the library's class of error, such as InputError."""

    def __init__(self, message, name=None):
        super().__init__(message)
        self.name = name


def _find_command():
    """The variable REGIMELAB, or else the package that this file came with, or else the PATH."""
    beside = Path(__file__).resolve().parent.parent / "dist" / "cli" / "bin.js"
    found = os.environ.get("REGIMELAB") or (str(beside) if beside.exists() else shutil.which("regimelab"))
    if not found:
        raise RegimelabError("regimelab is not on the PATH. Set REGIMELAB to the path of its dist/cli/bin.js.")
    return ["node", found] if found.endswith(".js") else [found]


def _plain(value):
    """The value as JSON can hold it. A frame becomes its columns by name, and a missing value null."""
    if isinstance(value, Handle):
        return {"handle": value.handle}
    if isinstance(value, pd.DataFrame):
        return {str(name): _plain(column.tolist()) for name, column in value.items()}
    if isinstance(value, dict):
        return {str(key): _plain(entry) for key, entry in value.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(entry) for entry in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, float) and math.isinf(value):
        raise RegimelabError("a value is infinite, but must be a finite number or missing.")
    if pd.isna(value):
        return None
    return value if isinstance(value, (str, int, float)) else str(value)


def _camel(options):
    return {re.sub(r"_(.)", lambda m: m[1].upper(), key.rstrip("_")): value for key, value in options.items()}


def _fields(result):
    """A result's members as attributes, in snake case."""
    return SimpleNamespace(**{re.sub("[A-Z]", lambda m: "_" + m[0].lower(), k): v for k, v in result.items()})


def _check_order(index):
    """The rows are sent without their index, so they must be consecutive periods, oldest first."""
    if not isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex)) or len(index) < 2:
        return
    if not (index.is_monotonic_increasing and index.is_unique):
        raise RegimelabError("the frame's periods must rise from row to row: call sort_index().")
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    if len(index) > 2 and pd.infer_freq(times) is None:
        warnings.warn("the frame's periods are unevenly spaced, but its rows count as consecutive: see asfreq().")


def _filter_result(result, index=None):
    """Turns the tables of a result into frames. They take `index` where the data came as a frame."""
    periods = result["periods"] if index is None else index[[int(period) - 1 for period in result["periods"]]]
    states, observables = result["states"], result["observables"]

    def frames(part, rows, **columns):
        names = {"states": states, "variances": states, "probabilities": result["regimes"], **columns}
        names = {"observables": observables, "observableVariances": observables, **names}
        made = {key: pd.DataFrame(part[key], rows, names[key], dtype=float) for key in names if key in part}
        return _fields({**part, **made})

    out = {**result, "periods": periods, "contributions": pd.Series(result["contributions"], periods)}
    out["observations"] = pd.DataFrame(result["observations"], periods, observables, dtype=float)
    for key in ("predicted", "updated", "smoothed"):
        out[key] = result[key] and frames(result[key], periods, shocks=result.get("shocks"))
    if "fitted" in result:
        by_observable = dict.fromkeys(result["fitted"], observables)
        out["fitted"] = frames(result["fitted"], periods, **by_observable)
    if "forecast" in result:
        steps = pd.RangeIndex(1, len(result["forecast"]["periods"]) + 1, name="step")
        out["forecast"] = frames(result["forecast"], steps, conditions=observables)
    return _fields(out)


class Handle:
    """Something that stays open in the server, with the members that it came with."""

    def __init__(self, session, result):
        self.__dict__.update(vars(_fields(result)))
        self._session = session

    def close(self):
        self._session.call("close", handle=self.handle)


class Model(Handle):
    def with_parameters(self, parameters):
        """Another model, with these values. A name may be one that estimate prints, such as sigma(high)."""
        changes = {"parameters": dict(parameters)}
        return Model(self._session, self._session.call("with", model=self, changes=changes))


class Posterior(Handle):
    def evaluate(self, draws, gradient=False):
        """Evaluates a frame with a column for each of `names`, or rows in that order. A rejected draw has -inf."""
        frame = draws[self.names] if isinstance(draws, pd.DataFrame) else pd.DataFrame(draws, columns=self.names)
        rows = frame.to_numpy(dtype=float)
        packed = base64.b64encode(rows.astype("<f8").tobytes()).decode()
        params = {"handle": self.handle, "draws": packed, "options": {"gradient": gradient}}
        found = self._session._request("evaluate", params)
        keys = {"log_posterior": "logPosterior", "log_likelihood": "logLikelihood", "log_prior": "logPrior"}
        out = {name: [-math.inf if one[key] is None else one[key] for one in found] for name, key in keys.items()}
        out["rejection"] = [one["rejection"]["reason"] if "rejection" in one else None for one in found]
        for at, name in enumerate(self.names if gradient else []):
            out[f"d_{name}"] = [one["gradient"][at] if one.get("gradient") else math.nan for one in found]
        return pd.DataFrame(out, frame.index)


class Session:
    """One running regimelab. A model is a path, a bundled name, a dict of a model file's keys, or a Model."""

    def __init__(self, command=None):
        # In a session of its own the server does not hear the Ctrl-C that is meant for Python.
        self._process = subprocess.Popen(
            [*(command or _find_command()), "serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            start_new_session=True,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        if not self._process.stdin.closed:
            self._process.communicate()

    def call(self, method, **params):
        """Calls any method of the server, and returns its result as dicts and lists."""
        return self._request(method, _plain(params))

    def _request(self, method, params):
        request = json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params})
        try:
            print(request, file=self._process.stdin, flush=True)
            line = self._process.stdout.readline()
        except (OSError, ValueError):
            line = ""
        except KeyboardInterrupt:
            # The answer that is still to come would be taken for that of the next request.
            self._process.terminate()
            self.close()
            raise
        if not line:
            raise RegimelabError("this session has ended. Open another.")
        answer = json.loads(line)
        if "error" in answer:
            raise RegimelabError(answer["error"]["message"], answer["error"].get("data", {}).get("name"))
        result = answer["result"]
        for message in result.get("notes", []) + result.get("warnings", []) if isinstance(result, dict) else []:
            warnings.warn(message, stacklevel=4)
        return result

    def load_model(self, model):
        if isinstance(model, dict):
            return Model(self, self.call("buildModel", definition=model))
        return Model(self, self.call("loadModel", nameOrPath=model))

    def simulate(self, model, **options):
        """Gives `data`, which filter_data takes, and the true `states` and `regimes`."""
        sample = self.call("simulate", model=model, options=_camel(options))
        data = pd.DataFrame(sample["columns"], sample["periods"], dtype=float)
        regimes = pd.Series([sample["regimes"][at] for at in sample["truth"]["regimes"]], data.index)
        states = pd.DataFrame(sample["truth"]["states"], data.index, sample["states"])
        return SimpleNamespace(data=data, states=states, regimes=regimes)

    def filter_data(self, model, data, **options):
        """Filters a frame or a file. With `group`, the result's `groups` has each group's own, by name."""
        if isinstance(data, pd.Series):
            data = data.to_frame()
        group, is_frame = options.get("group"), isinstance(data, pd.DataFrame)
        indices = {None: data.index} if is_frame else {}
        if is_frame and group:
            indices = {str(name).strip(): rows.index for name, rows in data.groupby(group)}
            data = data.assign(**{group: data[group].map(str, na_action="ignore")})
        for index in indices.values():
            _check_order(index)
        result = self.call("filterData", model=model, data=data, options=_camel(options))
        if not group:
            return _filter_result(result, indices.get(None))
        groups = {one["name"]: _filter_result(one, indices.get(one["name"])) for one in result["groups"]}
        return _fields({**result, "groups": groups})

    def impulse_responses(self, model, **options):
        """Gives the responses of the states, with a row for each regime, shock and period after the impact."""
        own = model if isinstance(model, Model) else self.load_model(model)
        responses = self.call("impulseResponses", model=own, options=_camel(options))
        frames = {(one["regime"], one["shock"]): pd.DataFrame(one["states"], columns=own.states) for one in responses}
        return pd.concat(frames, names=["regime", "shock", "period"])

    def run_experiment(self, config, **options):
        """Gives the cells of an experiment, or those of a study of estimators, as one frame."""
        results = self.call("runExperiment", config=config, options=_camel(options))
        return pd.json_normalize(results["cells"] or results.get("estimators", []))

    def estimate(self, config, **options):
        """Gives the estimation, with `parameters` as a frame. In a config that is a dict, `data` may be a frame."""
        result = self.call("estimate", config=self._checked(config), options=_camel(options))
        parameters = pd.json_normalize(result["parameters"]).set_index("name")
        return _fields({**result, "parameters": parameters, "estimatedModel": Model(self, result["estimatedModel"])})

    def open_posterior(self, config, **options):
        return Posterior(self, self.call("openPosterior", config=self._checked(config), options=_camel(options)))

    @staticmethod
    def _checked(config):
        if isinstance(config, dict) and isinstance(config.get("data"), pd.DataFrame):
            _check_order(config["data"].index)
        return config
