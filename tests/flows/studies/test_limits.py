"""Beyond a limit, a study is refused within little memory and time. It can run no code."""

import gzip
import json
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from support import append_to, replace_in

# One process for all cases, since starting one takes longer than any refusal.
CAPPED = """
import contextlib, io, json, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (3 << 30, 3 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (90, 90))
from specneed.flows.cli import invoke
answers = {}
for name, arguments in json.load(sys.stdin).items():
    with contextlib.redirect_stderr(io.StringIO()) as error:
        answers[name] = invoke(arguments), error.getvalue()
print(json.dumps(answers))
"""
SAID = {
    "users": "channels",
    "sweep": "limit of 10,000",
    "range": "limit of 10,000",
    "snapshots": "10000000|10,000,000",
    "nesting": "limit of 20 levels",
    "dots": "limit of 20 levels",
    "aliases": "limit of 1,000 aliases",
    "packed workbook": "limit of 200 times",
    "far cell": "limit of 25,000,000",
    "repeated cell": "limit of 25,000,000",
    "entities": "XML entities",
    "packed table": "limit of 500 times",
    "long line": "limit of 100,000 characters",
}
ODS = (
    '<office:document-content><table:table table:name="settings">'
    '<table:table-row table:number-rows-repeated="1000000">'
    '<table:table-cell table:number-columns-repeated="16000" office:value-type="float"/>'
    "</table:table-row></table:table></office:document-content>"
)


def commands(folder):
    def saved(name, content):
        (folder / name).write_bytes(content)
        return folder / name

    def archive(name, part, text):
        with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as file:
            file.writestr(part, text)
        return folder / name

    book = openpyxl.Workbook()
    book.active.title = "settings"
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(folder / "far.xlsx")
    laughs = "a0: &a0 [x, x]\n" + "".join(
        f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(15)
    )
    packed = saved("t.csv.gz", gzip.compress(b"\n" * 50_000_000))
    return {
        "users": ["run", "m1768", "set.market.users_per_km2=1e15", "--direct"],
        "sweep": ["check", "m1768", "channel_kbps=range(1,999)", "fsu_margin=range(1,999)"],
        "range": ["check", "m1768", "channel_kbps=range(1,1e15)"],
        "snapshots": ["check", "m2101", "snapshots=1000000000000"],
        "nesting": ["check", saved("deep.yaml", b"a: " + b"[" * 100_000)],
        "dots": ["check", saved("dots.yaml", b"method: m1768\n? " + b"a." * 5000 + b"a\n: 1")],
        "aliases": ["check", saved("laughs.yaml", laughs.encode())],
        "packed workbook": ["check", archive("big.xlsx", "xl/workbook.xml", " " * 50_000_000)],
        "far cell": ["check", folder / "far.xlsx"],
        "repeated cell": ["check", archive("wide.ods", "content.xml", ODS)],
        "entities": [
            "check",
            archive("dtd.ods", "content.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>'),
        ],
        "packed table": ["check", "m1768", f"inputs.market={packed.name}"],
        "long line": ["check", "m1768", f"inputs.market={saved('t.csv', b'x' * 200_000).name}"],
    }


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    pytest.importorskip("resource")
    folder = tmp_path_factory.mktemp("limits")
    workspace = ["--workspace", folder / "workspace"]
    asked = {name: [*arguments, *workspace] for name, arguments in commands(folder).items()}
    done = subprocess.run(
        [sys.executable, "-c", CAPPED],
        input=json.dumps(asked, default=str),
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", SAID)
def test_the_limit_is_named_under_a_cap(answers, name):
    status, error = answers[name]
    assert status == 2, error
    assert any(text in error for text in SAID[name].split("|")), error


@pytest.mark.parametrize(
    "line",
    [
        "title: ${oc.env:SPECNEED_TEST_WORD}",
        "channel_kbps: ${oc.env:SPECNEED_TEST_WORD}",
        "title: !!python/object/apply:os.mkdir [made]",
        "_target_: os.mkdir",
        "hydra: {run: {dir: made}}",
        "efficiencies: ../../made",
        "read: {encoding: zlib}",
    ],
)
def test_a_study_is_only_data(cli, tiny, monkeypatch, line):
    monkeypatch.setenv("SPECNEED_TEST_WORD", "confidential")
    monkeypatch.chdir(tiny)
    (tiny / "study.yaml").write_text(
        f"method: m1768\ninputs: {{market: market.csv}}\n{line}\n", "utf-8"
    )
    status, output, error = cli("run", tiny, "--direct")
    assert status == 2 and "confidential" not in output + error
    assert not (tiny / "made").exists()


def test_names_never_become_paths(cli, tiny, tmp_path, workspace):
    region = (tiny / "market.csv").read_text(encoding="utf-8").splitlines()[1].split(",")[0]
    replace_in(tiny / "market.csv", f"\n{region},", "\n../../../../outside,")
    append_to(tiny / "study.yaml", "title: ../outside\nscenarios: {../../../outside: {}}\n")
    before = set(tmp_path.rglob("*"))
    assert cli("run", tiny, "--direct")[0] == 0
    new = set(tmp_path.rglob("*")) - before
    assert all(path.is_relative_to(workspace) and "outside" not in path.name for path in new)
