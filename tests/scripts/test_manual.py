import runpy

import pytest
from markdown import markdown
from sources import ROOT

manual = runpy.run_path(str(ROOT / "scripts" / "manual.py"))


def page(text):
    plain = {"generic": True, "tex_inline_wrap": ["", ""], "tex_block_wrap": ["", ""]}
    extensions = ["pymdownx.arithmatex", manual["MathML"]()]
    return markdown(text, extensions=extensions, extension_configs={"pymdownx.arithmatex": plain})


def test_formulas_become_mathml_and_code_does_not():
    html = page("If $a < b$, run `$x$`.\n\n$$\n\\begin{aligned} x &\\le 1 \\\\ y &= 2 \\end{aligned}\n$$")
    assert (html.count('display="inline"'), html.count('display="block"'), html.count("<mtd")) == (1, 1, 4)
    assert "<mi>a</mi><mo>&#x0003C;</mo><mi>b</mi>" in html and "<code>$x$</code>" in html


def test_a_misspelt_command_fails_the_build():
    with pytest.raises(ValueError, match=r"\\lamda"):
        page(r"$\lamda$")
