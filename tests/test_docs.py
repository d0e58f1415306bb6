"""The manual against the code."""

import re
from pathlib import Path
from typing import is_typeddict

import pytest

from ecgcart import cli, schema
from ecgcore import codes

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
API = PAGES[ROOT / "docs/api.md"]
MOST_PAGES = 10  # under docs/
MOST_WORDS = 20_000  # with the README, as `wc -w` counts them


def anchors(text):
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"]\((?!https:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(PAGES[target]), f"{file}#{anchor}"


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_every_flag_is_in_the_manual(command, capsys):
    with pytest.raises(SystemExit):
        cli.main([command, "--help"])
    flags = set(re.findall(r"--[a-z][a-z-]+", capsys.readouterr().out))
    assert flags - set(re.findall(r"--[a-z][a-z-]+", "".join(PAGES.values()))) == set()


def test_every_key_and_reason_of_the_result_is_described():
    keys = {key for it in vars(schema).values() if is_typeddict(it) for key in it.__annotations__}
    described = set(re.findall(r"\w+", " ".join(re.findall(r"`([\w.]+)`", API))))
    assert (keys | set(codes.REASONS[1:])) - described == set()


def test_the_manual_is_short_enough_to_read():
    assert len(list(ROOT.glob("docs/*.md"))) <= MOST_PAGES
    assert sum(len(text.split()) for text in PAGES.values()) < MOST_WORDS
