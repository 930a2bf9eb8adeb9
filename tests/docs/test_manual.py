"""The manual's examples run, its links lead somewhere, and it names every key and option."""
import json
import re
import shlex

import pytest

from support.product import SOURCE

PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").rglob("*.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(SOURCE)))


@each_page
def test_examples(tucket, page):
    """A block marked with a file name is that file; one marked `sh example` is run."""
    blocks = re.findall(r"^```\w+ (\S+)\n(.*?)^```", page.read_text(), re.M | re.S)
    files = {name: text for name, text in blocks if name != "example"}
    for name, text in files.items():
        tucket.write(name, text)
    commands = [line for name, text in blocks if name == "example"
                for line in text.replace("\\\n", "").splitlines() if line.strip()]
    for command in commands:
        program, *arguments = shlex.split(command, comments=True)
        assert program == "tucket"
        tucket.run(*arguments)
    for name in files:
        if not name.endswith((".score", ".kbm")) or not any(name in line for line in commands):
            tucket.run("check", name)


@each_page
def test_links_and_paths(page):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M) if anchor else [anchor]
        slugs = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
        assert anchor in slugs
    folders = "engine|osc|web|daemon|devices|cli|tests|scripts|presets|mk"
    for path in re.findall(rf"`((?:{folders})/[\w./-]*)`", text):
        assert list(SOURCE.glob(path.rstrip("/") + "*")), path


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text()
    assert [page for page in PAGES[1:] if f"({page.relative_to(SOURCE)})" not in readme] == []


def test_every_key_is_in_the_manual(tucket):
    keys = json.loads(tucket.run("list", "--json", "keys").stdout)["keys"]
    assert {row["key"] for row in keys if not re.search(rf"`{row['key']}\b", MANUAL)} == set()


def test_the_man_page_has_every_command_and_option(tucket):
    page = (SOURCE / "man/tucket.1").read_text().replace("\\-", "-")
    for command in re.findall(r"^  (\w+)", tucket.run("--help").stdout, re.M):
        section = re.search(rf'^\.SS "tucket {command}\b.*?(?=^\.S[SH] )', page, re.M | re.S)[0]
        common = re.search(r"^\.SH COMMON.*?(?=^\.SH )", page, re.M | re.S)[0]
        options = set(re.findall(r"--[a-z][a-z-]+", tucket.run(command, "--help").stdout))
        assert {option for option in options if option not in section + common} == set()
