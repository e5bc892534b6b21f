"""What the product writes, it reads back; and a recipe lasts from the study to `verify`."""

import json

import dask.dataframe as dd
import openpyxl
import pandas as pd
import pytest
from support import replace_in, total_mhz

from specneed.flows import export, verify
from specneed.flows.exchange.templates import example_as_workbook
from specneed.pipeline.runs import writer

OWN = "{file: theirs.csv, where: {Kind: new}, columns: {unicast_bps_hz: Value}}"


@pytest.mark.parametrize("name", ["m1768_usage", "m1390", "m1391", "m2091", "sm1046", "poland"])
def test_a_runs_inputs_can_be_given_back(cli, direct, tmp_path, name):
    run = direct(name)
    tables = json.loads((run.folder / "run.json").read_text("utf-8"))["inputs"]
    export(run, tmp_path / "run.xlsx")
    for table in tables:
        (tmp_path / f"{table}.csv").write_text(
            cli("show", run.id, f"inputs/{table}", "--csv")[1], "utf-8"
        )
    for again in (
        direct(name, *(f"inputs.{each}={tmp_path / each}.csv" for each in tables)),
        direct(name, *(f"inputs.{each}={tmp_path / 'run.xlsx'}" for each in tables)),
        direct(tmp_path / "run.xlsx"),
    ):
        pd.testing.assert_frame_equal(again.result, run.result)
        assert not [each for each in again.warnings if ".csv" in each or ".xlsx" in each]


def test_an_exported_sweep_is_a_study(direct, tiny, tmp_path):
    run = direct(tiny, "set.ratgs.operators=1,2", "scale.market.users_per_km2=1.5")
    export(run, tmp_path / "run.xlsx")
    assert total_mhz(direct(tmp_path / "run.xlsx")) == total_mhz(run)


def test_what_dask_writes(direct, tiny):
    plain, frame = direct(tiny), dd.from_pandas(pd.read_csv(tiny / "market.csv"), 2)
    frame.to_parquet(tiny / "parquet")
    frame.to_csv(tiny / "text" / "*.csv")
    for folder in ("parquet", "text"):
        again = direct(tiny, f"inputs.market={tiny / folder}")
        assert (total_mhz(again), again.warnings) == (total_mhz(plain), plain.warnings)


def publishers(frame):
    """The rows, beside others with a tenth of the efficiency."""
    frame = frame.rename(columns={"unicast_bps_hz": "Value"})
    return pd.concat(
        [frame.assign(Kind="new"), frame.assign(Kind="old", Value=frame["Value"] / 10)]
    )


def test_a_recipe_is_checked_run_swept_and_verified(cli, direct, tiny):
    [expected], rows = total_mhz(direct(tiny)), pd.read_csv(tiny / "efficiency.csv")
    [tenth] = total_mhz(direct(tiny, "scale.efficiency.unicast_bps_hz=0.1"))
    publishers(rows).to_csv(tiny / "theirs.csv", index=False)
    replace_in(tiny / "study.yaml", "efficiency.csv", OWN)
    account = f"kept {len(rows)} rows of theirs.csv. Left out: {len(rows)} where Kind is not new."
    assert account in cli("check", tiny)[1] and account in cli("run", tiny, "--direct")[2]
    run = direct(tiny, "inputs.efficiency.where.Kind=new,old")
    assert total_mhz(run) == pytest.approx([expected, tenth]) and expected < tenth
    record = json.loads((run.folder / "run.json").read_text("utf-8"))
    assert record["inputs"]["efficiency-2"]["originals"][0]["recipe"]["where"] == {"Kind": "old"}
    assert verify(run, direct=True).result["confirmed"].all()


def test_a_run_keeps_the_file_as_it_was_read(direct, tiny, monkeypatch):
    before, write_inputs = (tiny / "cells.csv").read_bytes(), writer.write_inputs

    def save_first(*given):
        (tiny / "cells.csv").write_bytes(b"saved during the run")
        return write_inputs(*given)

    monkeypatch.setattr(writer, "write_inputs", save_first)
    [copy] = direct(tiny).folder.glob("originals/*cells.csv")
    assert copy.read_bytes() == before


def test_recipes_and_hidden_sheets_in_a_workbook_study(cli, tmp_path):
    path = example_as_workbook("m1768_usage", tmp_path / "study")
    book = openpyxl.load_workbook(path)
    sheet = book["usage"]
    [header] = [cell for cell in sheet[3] if cell.value == "population"]
    header.value, count = "Pop. 2026", sheet.max_row - 3
    sheet.append(["Total"])
    book["settings"].append(["inputs.usage.columns.population", "Pop. 2026"])
    book["settings"].append(["inputs.usage.where.Pop. 2026.from", 1])
    book["cells"].sheet_state = "hidden"
    book.save(path)
    status, output, error = cli("check", path)
    assert (
        status == 0 and f"kept {count} rows" in output and "1 where Pop. 2026 is below 1" in output
    )
    assert "the sheet cells is read, though it is hidden" in error
    book.copy_worksheet(book["cells"]).title = "new cells"
    book.save(path)
    status, _, error = cli("check", path)
    assert status == 2 and "the hidden sheet cells would be read in its place" in error
