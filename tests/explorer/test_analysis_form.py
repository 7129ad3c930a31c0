import io
import json
import zipfile

import pytest

import elastic_nb as en
from elastic_nb.explorer import analysis_form

TRIAL = {"control": {"n": 40, "events": 14}, "treatment": {"n": 80, "events": 45}}


@pytest.fixture(scope="module")
def result(designs):
    return en.evaluate(en.read_design(designs / "paper_binary.yaml"))


def test_a_locked_design_is_uploaded_and_the_arms_are_typed(screen_of, result):
    form = analysis_form()
    screen = screen_of(form)
    assert form.result is None
    screen.upload("Upload a locked design", "result.json", result.to_json().encode())
    assert form.result == result
    with pytest.raises(en.DesignError, match="both arms"):
        _ = form.trial
    for role, arm in TRIAL.items():
        screen.type(screen.find("Patients", f"arm-{role}"), str(arm["n"]))
        screen.type(screen.find("Events", f"arm-{role}"), str(arm["events"]))
    expected = en.analyze(result, **TRIAL)
    assert en.analyze(form.result, **form.trial) == expected
    assert screen.figures()["probability"] == f"{expected.probability:.4f}"


def test_a_bad_arm_clears_the_analysis(screen_of, result):
    form = analysis_form(result.to_dict(), TRIAL)
    screen = screen_of(form)
    screen.type(screen.find("Events", "arm-treatment"), "81")
    assert "more than n (80)" in screen.text()
    assert set(screen.figures().values()) == {"–"}
    with pytest.raises(en.DesignError, match="more than n"):
        _ = form.trial


def test_an_altered_design_is_refused_and_the_old_one_forgotten(screen_of, result):
    form = analysis_form(result, TRIAL)
    screen = screen_of(form)
    altered = json.dumps(result.to_dict() | {"cutoff": 0.5}).encode()
    screen.upload("Upload a locked design", "result.json", altered)
    assert "no longer match the hash" in screen.text()
    assert form.result is None


def test_the_protocol_s_hash_is_checked(screen_of, result):
    screen = screen_of(analysis_form(result, TRIAL))
    screen.find("Hash in the protocol").value = "0" * 64
    assert "not the design that was planned" in screen.text()
    screen.find("Hash in the protocol").value = result.sha256.upper()
    assert screen.figures()["decision"] == "Success"


def test_a_trial_file_is_uploaded_and_its_report_downloaded(screen_of, result):
    screen = screen_of(analysis_form(result))
    screen.upload("Upload the trial", "trial.json", json.dumps(TRIAL).encode())
    _, content = screen.download("Make the report")
    analysis = json.loads(zipfile.ZipFile(io.BytesIO(content)).read("analysis/analysis.json"))
    assert analysis["probability"] == en.analyze(result, **TRIAL).probability


def test_patient_rows_of_both_arms_are_uploaded(screen_of, designs, tmp_path):
    result = en.evaluate(en.read_design(designs / "paper_survival.yaml").replace(trials=256))
    rows = [f"{'AB'[i % 3 > 0]},{3 + 7 * i % 41},{int(i % 5 == 0)}\n" for i in range(75)]
    file = tmp_path / "adtte.csv"
    file.write_text("TRTP,AVAL,CNSR\n" + "".join(rows))
    form = analysis_form(result)
    screen = screen_of(form)
    screen.upload("Upload the trial", file.name, file.read_bytes())
    answers = {
        "Arm column": "TRTP",
        "Control is coded": "A",
        "Treatment is coded": "B",
        "Time column": "AVAL",
        "Event column": "CNSR",
        "An event is coded": "0",
    }
    for label, answer in answers.items():
        screen.find(label).value = answer
    screen.click("Use this table")
    columns = {"file": file, "time": "AVAL", "event": "CNSR", "event_value": 0}
    arms = [columns | {"where": {"TRTP": code}} for code in "AB"]
    assert en.analyze(result, **form.trial) == en.analyze(result, *arms)
