"""Saving and loading fitted models. docs/saved-models.md specifies the format."""

from __future__ import annotations

import os
from dataclasses import asdict
from importlib.util import find_spec
from typing import Any

import numpy as np

from specrank._messages import quoted
from specrank._system import FilePath
from specrank._version import VERSION
from specrank.data.arrays import Floats, Labels
from specrank.data.conversion import as_roster
from specrank.data.encoding import Encoding
from specrank.data.matches import Matches, Origin, altered, origin_of
from specrank.errors import InputError
from specrank.fitting.basis import Predictor
from specrank.fitting.fitted import Fit
from specrank.fitting.forecasts import Link
from specrank.fitting.method import Method
from specrank.fitting.problem import Estimate, Spread
from specrank.fitting.settings import Settings, check_resolved, checked
from specrank.results import archive

FORMAT = 1

Catalogue = dict[str, tuple[Method, Settings]]  # by name: the method and its default settings


def save(fit: Fit, path: FilePath) -> None:
    fit.link()  # stored, so that probabilities are instant and never change
    if fit.estimate.predictor is not None:
        fit.link(newcomers=1)
    estimate, matches, arrays = fit.estimate, fit.matches, {}

    def split(prefix: str, part: object, *names: str) -> dict[str, Any] | None:
        """A part's arrays go to members of their own; the rest is returned for the header."""
        if part is None:
            return None
        values = {name: getattr(part, name) for name in names}
        arrays.update({f"{prefix}.{k}": v for k, v in values.items() if isinstance(v, np.ndarray)})
        return {k: v for k, v in values.items() if not isinstance(v, np.ndarray | None)}

    split("matches", matches, "a", "b", "outcome", "weight", "home", "date")
    split("fit", fit, "x")
    header = {
        "format": FORMAT,
        "written_by": VERSION,
        "ranker": fit.ranker,
        "params": fit.params,
        "method": fit.name,
        "settings": fit.settings,
        "notes": fit.notes,
        "frame_kind": fit.frame_kind,
        "fold_case": origin_of(matches).fold_case,
        "players": [_plain(label) for label in matches.players.tolist()],
        "names": None if fit.names is None else fit.names.tolist(),
        "links": {kind: asdict(link) for kind, link in fit.links.items()},
        "estimate": split(
            "estimate",
            estimate,
            "scores",
            "variance",
            "iterations",
            "residual",
            "home",
            "upset_rate",
        ),
        "predictor": split(
            "predictor", estimate.predictor, "offset", "linear", "landmarks", "dual", "length_scale"
        ),
        "encoding": split("encoding", fit.encoding, "sources", "fill", "centre", "scale"),
        "spread": split("spread", fit.spread, "scores", "linear", "home"),
    }
    archive.write(path, header, arrays)


def _plain(label: Any) -> Any:
    label = label.item() if isinstance(label, np.generic) else label
    if isinstance(label, tuple):
        return [_plain(part) for part in label]
    if not isinstance(label, str | int | float):
        raise InputError(
            f"The player {quoted(label)} cannot be saved. Use text, numbers or tuples of them."
        )
    return label


def load(path: FilePath, known: Catalogue) -> Fit:
    source = repr(os.fspath(path))
    if not os.path.isfile(path):
        raise InputError(f"Cannot read {source}: there is no such file. Check the path.")
    try:
        header, arrays = archive.read(path, source)
        if header["format"] <= FORMAT:
            return _restore(header, arrays, known)
    except (
        Exception
    ) as error:  # damage can surface anywhere, as any error of zipfile, json or NumPy
        cause = (
            str(error)
            if isinstance(error, InputError)
            else quoted(f"{type(error).__name__}: {error}")
        )
        raise InputError(
            f"{source} is not a specrank model, or is damaged ({cause}). Fit and save it again."
        ) from error
    raise InputError(
        f"{source} has format {header['format']}, from a newer specrank; this one reads up to "
        f"format {FORMAT}. Upgrade specrank."
    )


def _require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(f"bad {what}")


def _number(value: Any) -> float:
    _require(isinstance(value, int | float) and abs(value) < 1e300, "number")
    return float(value)


def _labels(values: list[Any]) -> Labels:
    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    _require(isinstance(values, list), "list of labels")
    return np.fromiter(map(frozen, values), object, len(values))


def _restore(header: dict[str, Any], arrays: archive.Arrays, known: Catalogue) -> Fit:
    _require(header["format"] == 1, "format")
    method, defaults = known[header["method"]]
    params = checked({**known[header["ranker"]][1], **header["params"]})
    _require(params.keys() == known[header["ranker"]][1].keys(), "setting")
    _require(
        header["method"] != "auto" and header["ranker"] in (header["method"], "auto"), "method"
    )
    check_resolved(header["settings"], {*defaults, *method.derived})

    ids, roster = [arrays["matches.a"], arrays["matches.b"]], _labels(header["players"])
    columns = {
        name: arrays.get(f"matches.{name}") for name in ("outcome", "weight", "home", "date")
    }
    matches = Matches(*ids, players=len(roster), **columns)  # type: ignore[arg-type]
    matches = altered(
        matches, Origin(fold_case=bool(header["fold_case"])), players=as_roster(roster)
    )
    size = len(roster)

    def floats(name: str, *shape: int) -> Floats:
        array = arrays[name]
        positive = name in ("encoding.scale", "estimate.variance")  # a constant's scale is infinite
        sound = array > 0 if positive else np.isfinite(array)
        _require(array.dtype == np.float64 and array.shape == shape and sound.all(), name)
        return array

    def optional(name: str, *shape: int) -> Floats | None:
        return floats(name, *shape) if name in arrays else None

    encoding, width = None, size  # without an encoding, x is a similarity
    if header["encoding"] is not None:
        sources = [
            (str(name), levels and list(map(str, levels)))
            for name, levels in header["encoding"]["sources"]
        ]
        width = sum(len(levels or [""]) for _, levels in sources)
        encoding = Encoding(
            sources, *(floats(f"encoding.{n}", width) for n in ("fill", "centre", "scale"))
        )
    x = optional("fit.x", size, width)
    _require(
        x is not None or (method.covariates != "required" and not header["predictor"]),
        "covariates",
    )

    predictor = None
    if (saved := header["predictor"]) is not None:
        rank = len(arrays.get("predictor.dual", ()))
        predictor = Predictor(
            _number(saved["offset"]),
            optional("predictor.linear", width),
            optional("predictor.landmarks", rank, width),
            optional("predictor.dual", rank),
            _number(saved["length_scale"]),
        )
    saved = header["estimate"]
    estimate = Estimate(
        floats("estimate.scores", size),
        int(saved["iterations"]),
        _number(saved["residual"]),
        _number(saved["home"]),
        predictor,
        _number(saved["upset_rate"]) if "upset_rate" in saved else None,
        optional("estimate.variance", size),
    )
    fit = Fit(
        header["ranker"],
        params,
        method,
        header["settings"],
        matches,
        estimate,
        encoding,
        x,
        notes=dict(header["notes"]),
    )
    _require(isinstance(fit.notes.get("reason", ""), str), "reason")
    if header["names"] is not None:
        fit.names = _labels(header["names"])
        _require(
            len(fit.names) == size and all(isinstance(n, str | None) for n in fit.names), "names"
        )
    fit.frame_kind = "pandas" if header["frame_kind"] == "pandas" and find_spec("pandas") else None
    for kind, link in header["links"].items():
        fit.links[kind] = Link(*(_number(link[name]) for name in ("slope", "home", "flip")))
        _require(fit.links[kind].slope > 0 and 0 <= fit.links[kind].flip < 0.5, "link")
    if (saved := header["spread"]) is not None:
        home = _number(saved["home"]) if "home" in saved else None
        fit.spread = Spread(floats("spread.scores", size), optional("spread.linear", width), home)
    return fit
