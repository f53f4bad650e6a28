import csv
import io
import json
import os
import pty
import subprocess
import sys

import pytest

from support.plants import site

MIXED = """
    select 0.1::double + 0.2 as x, null as nothing, date '2025-06-10' as day, 'a,"b"\nGräz' as text,
    timestamptz '2025-06-10 12:00+02' as time, -5 as n, [1, 2] as list, 1 / 0 as endless
"""


@pytest.fixture
def home(install):
    return install(site("weather.ghi"))


def test_csv_is_a_header_and_rows_at_full_precision(home):
    out = home.call("sql", "--format", "csv", MIXED).out
    assert list(csv.reader(io.StringIO(out))) == [
        ["x", "nothing", "day", "text", "time", "n", "list", "endless"],
        [
            "0.30000000000000004",
            "",
            "2025-06-10",
            'a,"b"\nGräz',
            "2025-06-10 10:00:00+00",
            "-5",
            "[1, 2]",
            "inf",
        ],
    ]
    assert (
        home.call("sql", "--format", "csv", "select site, value from readings").out
        == "site,value\n"
    )


def test_text_cannot_become_a_formula_or_steer_the_terminal(home):
    query = "select unnest(['=1+1', '@x', '-2+3', '-2.5', 'ok' || chr(27) || '[2J']) as t"
    assert home.call("sql", "--format", "csv", query).out.split()[1:5] == [
        "'=1+1",
        "'@x",
        "'-2+3",
        "-2.5",
    ]
    assert "\x1b" not in home.call("sql", query).out


def test_json_is_strict(home):
    (row,) = json.loads(home.call("sql", "--format", "json", MIXED).out, parse_constant=pytest.fail)
    assert (row["x"], row["nothing"], row["list"], row["endless"]) == (
        0.1 + 0.2,
        None,
        [1, 2],
        None,
    )
    assert json.loads(home.call("sql", "--format", "json", "from faults").out) == []


def test_the_table_says_when_it_is_cut_and_csv_never_is(home):
    query = "select range as n from range(30000) order by n desc"
    assert "Only the first 1,000 rows" in home.call("sql", query).out
    assert home.call("sql", "--format", "csv", query).out.split()[1:] == [
        str(n) for n in range(29999, -1, -1)
    ]


@pytest.mark.parametrize(
    "query",
    [
        "show tables",
        "describe faults",
        "summarize readings",
        "explain from faults",
        "select 1 as a, 2 as a",
    ],
)
def test_statements_that_are_not_plain_selects(home, query):
    assert len(home.call("sql", query).out.splitlines()) >= 3


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("from daily_skies", "daily_sky"),
        ("selec 1", "syntax error"),
        ("select 'x'::int", "Could not convert"),
    ],
)
def test_a_wrong_query_gives_duckdbs_message(home, query, message):
    done = home.attempt("sql", query)
    assert (done.status, message in done.err) == (1, True)


def test_the_prompt_survives_errors_and_sees_new_data(home):
    ours, theirs = pty.openpty()
    prompt = home.start("sql", "--format", "csv", stdin=theirs).says("Ctrl-D")
    os.write(ours, b"nonsense;\nselect 'n=' || count(*)\nfrom readings;\n")
    prompt.says("n=0")
    home.load("time,weather.ghi\n2025-06-10 12:00,5\n")
    os.write(ours, b"select 'n=' || count(*) from readings;\n\x04")
    assert prompt.popen.wait(60) == 0
    assert "n=1" in prompt.log
    os.close(ours)
    os.close(theirs)


def test_a_script_on_standard_input_and_a_reader_that_leaves_early(home):
    command = (
        f"echo 'from range(1000000)' | '{sys.executable}' -m sunlake sql --format csv | head -2"
    )
    done = subprocess.run(command, shell=True, cwd=home.folder, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("range\n0\n", "")


@pytest.mark.parametrize(
    "query",
    [
        'select count(*) = 0 from "Fleet_Ranking", collector_fit',
        "select count(*) > 40 from duckdb_views() where view_name <> 'faults' and comment <> ''",
        "select count(*) = 0 from faults, query_table('daily_' || 'pv')",
        "select count(*) = 0 from faults, lake.baselines",
        "select count(*) > 40 from (show tables), (select count(*) from faults)",
    ],
)
def test_a_query_finds_all_that_it_needs_though_not_all_views_are_opened(home, query):
    assert home.call("sql", "--format", "csv", query).out.split()[-1] == "true"
