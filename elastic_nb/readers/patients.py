"""Patient rows, reduced to the summary that the method needs."""

import csv
import numpy as np
from elastic_nb.readers import life_tables, values as v
from elastic_nb.readers.files import read_file

ROW_KEYS = ("file", "data")


def read_patients(spec, label, endpoint, covariates, keep, folder):
    file = read_file(spec["file"], label, folder)
    every = list(csv.DictReader(file.content.decode().splitlines()))
    rows = [
        r
        for r in every
        if all(
            v.matching_form(r[k]) == v.matching_form(x) for k, x in spec.get("where", {}).items()
        )
    ]
    col = lambda name: np.array([float(r[name]) for r in rows])
    out = {
        "n": len(rows),
        "source": {
            "file": file.name,
            "sha256": file.sha256,
            "rows": len(every),
            "selected": len(rows),
            "missing": 0,
        },
    }
    if "name" in spec:
        out["name"] = spec["name"]
    spread = lambda x: {"mean": x.mean(), "sd": x.std(ddof=1)}
    if endpoint == "binary":
        out["events"] = col(spec["outcome"]).sum()
    elif endpoint == "normal":
        out |= spread(col(spec["outcome"])) | (
            {"values": col(spec["outcome"]).tolist()} if keep else {}
        )
    else:
        table = life_tables.tabulate(col(spec["time"]), col(spec["event"]) == 1)
        out["events"], out["exposure"] = life_tables.totals(table, ())
        out["life_table"] = v.plain(table)
    out["covariates"] = {
        c.name: spread(col(c.name)) if c.kind == "continuous" else {"events": col(c.name).sum()}
        for c in covariates
    }
    return out
