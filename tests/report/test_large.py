import nbformat
import numpy as np
import pandas as pd

import elastic_nb as en


def test_a_large_history_reaches_the_notebook_as_a_file(tmp_path):
    times = np.random.default_rng(1).exponential(2, 20_000)
    rows = pd.DataFrame({"time": times.clip(max=6), "event": times < 6})
    design = en.Design(
        endpoint="survival",
        historical=[{"data": rows, "time": "time", "event": "event"}],
        n_control=20,
        n_treatment=20,
        effect=0.5,
        delta=2,
        alpha=0.05,
        follow_up=4,
        prior="none",
        trials=512,
    )
    folder = en.write_report(design, tmp_path, formats="html")
    notebook = nbformat.read(folder / "report.ipynb", as_version=4)
    assert notebook.metadata.papermill.parameters == {"design": "design.json"}
    assert en.read_design(folder / "design.json").historical == design.historical
    assert en.read_result(folder / "result.json").sha256 == en.evaluate(design).sha256
