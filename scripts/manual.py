"""Build the manual as a site in build/site, where any warning is an error. With `serve`, show it as it is edited."""

import html
import os
import re
import shutil
import sys
from pathlib import Path

from latex2mathml.converter import convert
from markdown import Extension, Markdown
from markdown.postprocessors import Postprocessor
from zensical.main import cli

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ROOT / "build" / "sources"

_FORMULA = re.compile(r'<(span|div) class="arithmatex">(.*?)</\1>', re.DOTALL)


class MathML(Extension):
    """Turns `$...$` and `$$...$$` into MathML as the site is built, so that formulas need no script from elsewhere."""

    def extendMarkdown(self, md: Markdown) -> None:
        md.postprocessors.register(_Typesetter(md), "mathml", priority=5)


class _Typesetter(Postprocessor):
    def run(self, text: str) -> str:
        return _FORMULA.sub(lambda match: typeset(html.unescape(match[2]), block=match[1] == "div"), text)


def typeset(latex: str, *, block: bool) -> str:
    """latex2mathml passes over what it does not know, so that is caught here."""
    latex = latex.replace(r"\begin{aligned}", r"\begin{array}{rlrlrl}").replace(r"\end{aligned}", r"\end{array}")
    mathml = convert(latex, display="block" if block else "inline")
    if unknown := re.findall(r"<mi>(\\\w+)", mathml):
        raise ValueError(f"{', '.join(unknown)} cannot be typeset, in the formula {latex}")
    return f'<div class="formula">{mathml}</div>' if block else mathml


def lay_out_sources(package: Path) -> None:
    """The four folders as they are installed, which is how the API reference must find them."""
    shutil.rmtree(package, ignore_errors=True)
    shutil.copytree(ROOT / "api", package)
    for layer in ("instances", "decomposition", "solver"):
        shutil.copytree(ROOT / layer, package / layer, ignore=shutil.ignore_patterns("__pycache__"))


if __name__ == "__main__":
    os.chdir(ROOT)
    lay_out_sources(SOURCES / "ucell")
    try:
        cli(sys.argv[1:] or ["build", "--clean", "--strict"])
    finally:
        shutil.rmtree(SOURCES)
