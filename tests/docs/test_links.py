"""The manual leads nowhere that does not exist: to no page, heading, command or option."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import typer

from sunlake import cli

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
DOCS = sorted((ROOT / "docs").glob("*.md"))
every_page = pytest.mark.parametrize("page", [README, *DOCS], ids=lambda page: page.name)

CODE_BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.M | re.S)
CODE_SPAN = re.compile(r"(`+)(.+?)\1", re.S)
# The program's name, but neither the user of that name nor a folder such as /opt/sunlake.
PROGRAM = re.compile(r"(?:^|(?<!-u) |/bin/)sunlake +(.*)")


def without_blocks(text):
    return CODE_BLOCK.sub("", text)


def anchors(text):
    """As GitHub makes them. A heading that is repeated gets a number."""
    seen = Counter()
    for heading in re.findall(r"^#+ +(.*)", without_blocks(text), re.M):
        words = re.sub(r"\]\([^)]*\)", "", heading).strip().lower()
        anchor = re.sub(r"[^\w -]", "", words).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def relative_links(page):
    """Each as it is written, with the file and the anchor that it leads to."""
    prose = CODE_SPAN.sub("", without_blocks(page.read_text()))
    for link in re.findall(r"\]\(\s*([^)\s]+)", prose):
        if not (parts := urlsplit(link)).scheme:
            target = page.parent / unquote(parts.path) if parts.path else page
            yield link, target.resolve(), unquote(parts.fragment)


def broken_links(page):
    return [
        link
        for link, target, anchor in relative_links(page)
        if not target.exists() or (anchor and anchor not in anchors(target.read_text()))
    ]


def shown_commands(text):
    """The words after `sunlake` in each command of the shell blocks and the code spans."""
    lines = [" ".join(span.split()) for _, span in CODE_SPAN.findall(without_blocks(text))]
    for language, block in CODE_BLOCK.findall(text):
        if language in ("sh", "bash", "shell", "console"):
            joined = block.replace("\\\n", " ")
            if language == "console":
                # The lines without a prompt are what the commands print.
                joined = "\n".join(re.findall(r"^ *\$ (.*)", joined, re.M))
            lines += re.sub(r"\"[^\"]*\"|'[^'\n]*'|(?<!\S)#.*", hide_text, joined).splitlines()
    for line in lines:
        for command in re.split(r" \| |&&|;", re.sub(r"\"[^\"]*\"|'[^']*'", "TEXT", line)):
            if found := PROGRAM.search(command):
                # A synopsis has brackets around what is optional.
                yield re.sub(r"[\[\]]", "", found[1]).split()


def hide_text(match):
    """Neither a comment nor a quoted query holds options."""
    return "" if match[0].startswith("#") else "TEXT"


def unknown_word(words, command):
    """The first subcommand or option that the command does not have."""
    options = {
        flag: param for param in command.params for flag in (*param.opts, *param.secondary_opts)
    }
    subcommands, rest = getattr(command, "commands", {}), iter(words)
    for word in rest:
        if word.startswith("--") and word != "--help":
            flag, has_value, _ = word.partition("=")
            if flag not in options:
                return flag
            if subcommands and not (has_value or options[flag].is_flag):
                next(rest, None)
        elif word in subcommands:
            return unknown_word(list(rest), subcommands[word])
        # Capitals and dots stand for any subcommand.
        elif subcommands and word[0].islower():
            return word
    return None


def wrong_commands(text):
    program = typer.main.get_command(cli.app)
    return {
        " ".join(words): unknown
        for words in shown_commands(text)
        if (unknown := unknown_word(words, program))
    }


@every_page
def test_links_lead_to_files_and_headings_that_exist(page):
    assert broken_links(page) == []


@every_page
def test_commands_and_options_exist(page):
    assert wrong_commands(page.read_text()) == {}


def test_the_readme_lists_every_page():
    listed = {target for _, target, _ in relative_links(README)}
    assert [page.name for page in DOCS if page.resolve() not in listed] == []


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    (tmp_path / "other.md").write_text("## `no_flow`, critical\n```sh\n# comment\n```\n")
    (page := tmp_path / "page.md").write_text(
        "# A site's day\n# A site's day\n"
        "[a](#a-sites-day) [b](#a-sites-day-1) [c](other.md#no_flow-critical) `[d](code.md)`\n"
        "[e](https://example.org/#x) [over two\nlines](gone.md) ![f](gone.png)\n"
        "[g](#a-sites-day-2) [h](other.md#comment)\n"
    )
    assert broken_links(page) == ["gone.md", "gone.png", "#a-sites-day-2", "other.md#comment"]


@pytest.mark.parametrize(
    ("text", "unknown"),
    [
        ("`sunlake runs`", ["runs"]),
        ("``a `quoted` key`` that sunlake reads, then `sunlake runs`", ["runs"]),
        ("`sunlake run [--site S] [--sight S]`", ["--sight"]),
        ("`sunlake alerts\nsend --site=home`", ["--site"]),
        ("`sunlake --config home.yaml alerts sent`", ["sent"]),
        ("```sh\n.venv/bin/sunlake run \\\n  --quick  # or --slow\n```", ["--quick"]),
        ("1. Then:\n   ```sh\n   sudo -u sunlake sunlake up --now\n   ```", ["--now"]),
        ('```sh\nsunlake sql "select 1 --one" | head --lines 1 && sunlake go\n```', ["go"]),
        ("```console\n$ sunlake go\nNext: sunlake run. Then more\n```", ["go"]),
        ("sunlake reads `sunlake alerts ...` and `make -C /opt/sunlake install`", []),
    ],
)
def test_an_unknown_command_or_option_is_noticed(text, unknown):
    assert list(wrong_commands(text).values()) == unknown
