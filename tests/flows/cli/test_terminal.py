"""What a person sees in a terminal of 80 columns, and how they find their way."""

import json
import re
import shutil
import subprocess

import pytest
from click.shell_completion import ShellComplete
from support import COMMAND

from specneed.flows import load
from specneed.flows.cli import specneed
from specneed.flows.cli.output import warn
from specneed.flows.methods.registry import METHODS
from specneed.flows.studies.opening import examples

QUICK = {"m2101": ["m2101", "snapshots=3"], "country": ["poland"]}


@pytest.fixture
def narrow(cli, monkeypatch):
    """Runs a command, and checks that all but a lone path fits."""
    monkeypatch.setenv("COLUMNS", "80")

    def call(*arguments):
        status, out, error = cli(*arguments)
        assert status == 0, error
        assert [line for line in out.splitlines() if len(line) > 80 and " " in line.strip()] == []
        return out

    return call


@pytest.mark.parametrize(("is_terminal", "lines"), [(True, 3), (False, 1)])
def test_a_warning_fits_a_terminal_and_stays_one_line_in_a_log(
    is_terminal, lines, capsys, monkeypatch
):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr("sys.stderr.isatty", lambda: is_terminal)
    warn(["word " * 40])
    assert len(capsys.readouterr().err.splitlines()) == lines


def first_paragraph(out):
    return " ".join(out.partition("\n\n")[0].split())


def headers(out):
    return re.findall(r"(.*)\n─", out)


@pytest.mark.parametrize("method", METHODS)
def test_a_run_opens_with_its_answer_and_fits(method, narrow):
    out = narrow("run", *QUICK.get(method, [method]), "--direct")
    run = load()
    assert first_paragraph(out) == first_paragraph(narrow("explain", "last")) == run.answer
    assert not re.search(r"\d\.\d{4,} dB", out)
    narrow("show", "last")
    narrow("describe", method)
    for table in run.tables:
        out += narrow("show", "last", table, "--rows", 4)
    assert headers(out)
    assert [line for line in headers(out) if re.search(r"[a-z]_(mhz|db|pct|kbps)", line)] == []


def test_sweeps_and_analyses_open_with_their_answer_and_fit(narrow, tiny):
    users = "scale.market.users_per_km2"
    narrow("run", tiny, "--direct")
    first = load().id
    out = narrow("run", tiny, f"{users}=1,20", "set.ratgs.operators=1,3", "--direct")
    totals = load().result.query("scope == 'total'")["spectrum_mhz"]
    assert re.search(
        rf"from {totals.min():.0f} MHz .* to {totals.max():.0f} MHz", first_paragraph(out)
    )
    assert users not in out
    assert "×20" in out
    narrow("diff", first, "last")
    narrow("runs")
    assert narrow("verify", first, "--direct").startswith("Confirmed")
    for command in (
        ("sensitivity", tiny, "--vary", users),
        ("solve", tiny, "--available", 800),
        ("uncertainty", tiny, f"{users}=uniform(1,40)", "--samples", 4),
    ):
        assert first_paragraph(narrow(*command, "--direct")) == load().findings[0]


def test_every_help_fits(narrow):
    def paths(command, *path):
        yield path
        for name, inner in getattr(command, "commands", {}).items():
            yield from paths(inner, *path, name)

    for path in paths(specneed):
        narrow(*path, "--help")


def test_examples_are_listed_with_a_line_each(cli):
    lines = [line.split(maxsplit=1) for line in cli("examples")[1].splitlines()[2:-2]]
    assert [name for name, _title in lines] == list(examples())


def test_describe_gives_what_an_override_needs(cli, tiny):
    out = cli("describe", "m1768")[1]
    assert {"  channel_kbps = 16", "  efficiencies = middle"} <= set(out.splitlines())
    assert "guard_band_mhz [MHz]" in " ".join(out.split())
    (table,) = json.loads(cli("describe", "m1768", "ratgs", "--json")[1])["inputs"]
    (key,) = (each for each in table["columns"] if each["choices"])
    assert cli("check", tiny, f"set.ratgs.{key['choices'][0]}.operators=2")[0] == 0
    assert "simulation.snapshots" in cli("describe", "m1768", "simulation")[1]
    assert "did you mean 'ratgs'" in cli("describe", "m1768", "ratsg")[2]


def completions(line):
    *words, start = line.split(" ")
    found = ShellComplete(specneed, {}, "specneed", "").get_completions(words, start)
    return [each.value if each.type == "plain" else each.type for each in found]


def test_completion_knows_commands_examples_runs_and_tables(direct, tiny, tmp_path):
    run, other = direct(tiny), direct(tiny, workspace=tmp_path / "other")
    assert completions("exa") == ["examples"]
    assert completions("run sm") == completions("init sm") == ["sm1046"]
    assert completions("run ./my") == ["file"]
    assert completions("report ") == completions("diff last ") == ["last", run.id]
    assert completions(f"show --workspace {tmp_path / 'other'} 2") == [other.id]
    assert completions("show last by_r") == ["by_region"]
    assert completions("show absent t") == []


@pytest.mark.skipif(not shutil.which("bash"), reason="no bash is found")
def test_bash_completes_with_the_printed_script(cli, tmp_path):
    program = tmp_path / "specneed"
    program.write_text(f'#!/bin/sh\nexec "{COMMAND[0]}" -c "{COMMAND[2]}" "$@"\n', "utf-8")
    program.chmod(0o755)
    press_tab = "COMP_WORDS=(specneed run sm); COMP_CWORD=2; _specneed_completion ./specneed"
    script = f"{cli('completion', 'bash')[1]}\n{press_tab}\necho ${{COMPREPLY[@]}}"
    done = subprocess.run(["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "sm1046\n"


def test_another_tools_run_json_is_no_run(cli, direct, tiny, workspace):
    run = direct(tiny)
    (workspace / "runs" / "x").mkdir()
    (workspace / "runs" / "x" / "run.json").write_text('{"status": "done"}', "utf-8")
    assert (load().id, cli("runs")[2]) == (run.id, "")
