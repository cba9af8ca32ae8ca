"""Every command and snippet in the README and the manual is run, a page's blocks in order in one empty folder.

- A block after a line `<!-- file: NAME -->` is first written to that file.
- A `console` block has `$ command` lines, each followed by what it prints. `...` stands for any lines, or within a
  line for any text. Seconds and the engine's name may differ. A command must succeed unless its failure is shown.
  The README's commands run in a shell. In the manual a plain `ucell` command runs in this process, as that is quicker.
- The `python` blocks of a page share their variables. One with `>>>` is a doctest. One that is a file runs as a script.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest
from sources import LAYERS, ROOT
from typer.testing import CliRunner
from ucell.solver.cli.app import app

FOLDERS = "|".join([*LAYERS, "api", "docs", "scripts", "tests", ".ci"])
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"(?:<!-- file: (\S+) -->\n+)?^( *)```(\w*)\n(.*?)^\2```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.MULTILINE)
PLAIN = re.compile(r"ucell [^|&;<>$`*?~#(){}\[\]\\]*")
TERMINAL = {"COLUMNS": "120", "NO_COLOR": "1", "PYTHONUTF8": "1"}

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


class Block(NamedTuple):
    file: str | None
    language: str
    text: str
    line: int


def blocks(markdown):
    return [
        Block(match[1], match[3], textwrap.dedent(match[4]), markdown.count("\n", 0, match.start(4)))
        for match in FENCE.finditer(markdown)
    ]


def comparable(output):
    """The lines that have text, without what depends on the machine or only lines things up."""
    output = re.sub(r"\b\d+(\.\d+)? ?s\b", "N s", output)
    output = re.sub(r"\b(gurobi|scip)\b", "engine", output, flags=re.IGNORECASE)
    return [" ".join(line.split()) for line in output.splitlines() if line.strip()]


def shows(expected, output):
    pattern = "".join(
        r"(?:.*\n)*?" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + r"\n"
        for line in comparable(expected)
    )
    return re.fullmatch(pattern, "".join(f"{line}\n" for line in comparable(output))) is not None


def shell(command):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | TERMINAL | {"PATH": path}
    return subprocess.run(
        command, shell=True, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=600
    )


def run_command(command, last_status, in_shell):
    if in_shell or not PLAIN.fullmatch(line := command.replace("\\\n", "")):
        return shell(f"(exit {last_status}); {command}")  # so that `echo $?` works
    done = CliRunner().invoke(app, shlex.split(line)[1:], env=TERMINAL, prog_name="ucell", catch_exceptions=False)
    return subprocess.CompletedProcess(command, done.exit_code, done.stdout, done.stderr)


def run_console(block, in_shell):
    before, *parts = COMMAND.split(block.text)
    assert parts and not before, f"line {block.line}: a console block starts with a command"
    status = 0
    for command, expected in zip(parts[::2], parts[1::2], strict=True):
        done = run_command(command, status, in_shell)
        status, report = done.returncode, f"line {block.line}: $ {command}\n{done.stderr}{done.stdout}"
        shown = set(comparable(expected)) - {"..."}
        assert status in (range(5) if shown else [0]) and "Traceback" not in done.stderr, report
        outputs = (done.stdout, done.stderr + done.stdout, done.stdout + done.stderr)
        assert not shown or any(shows(expected, output) for output in outputs), report


def run_python(block, variables):
    if block.file:
        done = shell(f"python {block.file}")
        assert done.returncode == 0, done.stderr
    elif block.text.startswith(">>>"):
        test = doctest.DocTestParser().get_doctest(block.text, variables, f"line {block.line}", None, None)
        runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        assert not runner.run(test, clear_globs=False).failed
        variables.update(test.globs)
    else:
        exec(compile("\n" * block.line + block.text, "<page>", "exec"), variables)


def run_page(markdown, in_shell=False):
    variables = {"__name__": "__main__"}
    for block in blocks(markdown):
        if block.file:
            Path(block.file).parent.mkdir(parents=True, exist_ok=True)
            Path(block.file).write_text(block.text, encoding="utf-8")
        if block.language == "console":
            run_console(block, in_shell)
        elif block.language == "python":
            run_python(block, variables)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


@every_page
def test_the_examples_run_as_shown(page, scratch):
    run_page(page.read_text(encoding="utf-8"), in_shell=page.parent == ROOT)


@every_page
def test_links_and_files_exist(page):
    markdown = page.read_text(encoding="utf-8")
    for target, heading in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", FENCE.sub("", markdown)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
    named = re.findall(r"\bscripts/\w+\.py", markdown) + re.findall(rf"`((?:{FOLDERS})/[\w./-]*)`", markdown)
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_site_lists_every_page():
    listed = re.findall(r"[\w/-]+\.md", (ROOT / "mkdocs.yml").read_text(encoding="utf-8"))
    assert sorted(listed) == sorted(page.relative_to(ROOT / "docs").as_posix() for page in PAGES[1:])


def test_the_map_of_the_code_has_every_room():
    text = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    rooms = [file.parent.relative_to(ROOT) for layer in LAYERS for file in (ROOT / layer).glob("*/__init__.py")]
    assert [room for room in rooms if f"`{room.as_posix()}/`" not in text] == []


@pytest.mark.parametrize(
    "markdown",
    [
        "```console\n$ echo one\ntwo\n```",
        "```console\n$ echo one; echo two\none\n```",
        "```console\n$ echo one\n...\ntwo\n```",
        "```console\n$ exit 2\n...\n```",
        "```console\n$ ucell --version\nucell none\n```",
        "```console\n$ ucell solve nowhere.csv\n...\n```",
        "```python\nassert 1 == 2\n```",
        "```python\n>>> 1 + 1\n3\n```",
        "<!-- file: script.py -->\n```python\nraise SystemExit(1)\n```",
    ],
)
def test_a_wrong_example_is_caught(markdown, scratch):
    with pytest.raises(AssertionError):
        run_page(markdown)
