import runpy
import xml.etree.ElementTree as ET
from pathlib import Path

import ezdxf
import pandas as pd
import pytest
import ucell
from floors import design_of, plant_of

NAMES = ["<b>&saw", r"{\C1;red}\P", "50%%d ^I", "=1+1", "Fräse 旋盤", r"\U+0041"]
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def answer():
    machines = [{"machine": name, "length": 3, "width": 2, "cell": f"<i>{n % 2}"} for n, name in enumerate(NAMES)]
    obstacles = [{"name": "</svg>", "x": 20, "y": 0, "length": 4, "width": 3}]
    plant = plant_of([(30, NAMES[:4]), (10, NAMES[3:])], machines, obstacles=obstacles)
    return ucell.layout(plant, design=design_of([NAMES[:3], NAMES[3:]]), threads=1)


def test_the_svg_is_to_scale_and_names_stay_text(answer, tmp_path):
    answer.write(tmp_path / "plan.svg")
    root = ET.parse(tmp_path / "plan.svg").getroot()
    groups = {group.get("class"): group for group in root.iter(f"{SVG}g")}
    bar = groups["key"].findall(f"{SVG}rect")
    metres = float(groups["key"].findall(f"{SVG}text")[-1].text.removesuffix(" m"))
    scale = sum(float(part.get("width")) for part in bar) / metres
    for drawn, machine in zip(groups["machines"], answer.plan.machines, strict=True):
        x, y, length, width = (
            float(drawn.find(f"{SVG}rect").get(key)) / scale for key in ("x", "y", "width", "height")
        )
        assert (x, answer.plan.hall.width - y - width, length, width) == pytest.approx(machine.rectangle, abs=0.05)
        assert " ".join(drawn.find(f"{SVG}text").itertext()) == machine.id
    widths = {float(path[0].text.split()[0]): float(path.get("stroke-width")) for path in groups["flows"]}
    assert len(widths) > 1 and [w / u for u, w in widths.items()] == pytest.approx(
        [widths[80] / 80] * len(widths), rel=0.02
    )


def test_the_dxf_is_in_metres_with_layers_and_names_stay_text(answer, tmp_path):
    answer.write(tmp_path / "plan.dxf")
    document = ezdxf.readfile(tmp_path / "plan.dxf")
    layers = document.modelspace().groupby("layer")
    assert document.units == ezdxf.units.M and not document.audit().has_errors
    assert {"hall", "aisles", "cells", "machines", "labels", "flows"} <= layers.keys()
    for outline, (_, _, (x, y, length, width), *_) in zip(layers["machines"], answer.plan.machines, strict=True):
        assert [*outline.get_points("xy")][::2] == [(x, y), (x + length, y + width)]
    for fast in (True, False):
        assert {*NAMES, "</svg>", "Cell 1"} <= {label.plain_text(fast=fast) for label in layers["labels"]}


def test_the_report_and_the_notebook_show_both_plans(answer, tmp_path):
    answer.write(tmp_path / "plan.html")
    for page in ((tmp_path / "plan.html").read_text(encoding="utf-8"), answer._repr_html_()):
        assert page.count('class="hall"') == 2 + ('class="glance"' in page) and "&lt;b&gt;&amp;saw" in page
        assert "<b>&saw" not in page and "<i>0" not in page


def test_the_workbook_has_the_positions_and_is_still_a_design(answer, tmp_path):
    answer.write(tmp_path / "plan.xlsx")
    positions = pd.read_excel(tmp_path / "plan.xlsx", "positions", engine="openpyxl")
    assert positions[["machine", "cell", "x", "y"]].to_numpy().tolist() == [
        [m.id, m.cell, *m.rectangle[:2]] for m in answer.plan.machines
    ]
    assert ucell.read_design(tmp_path / "plan.xlsx") == answer.result.design


def test_the_readmes_picture_can_be_drawn(tmp_path):
    runpy.run_path(str(Path(__file__).parents[3] / "scripts" / "draw_plan.py"))["main"](tmp_path / "plan.svg")
    titles = {title.text for title in ET.parse(tmp_path / "plan.svg").iter(f"{SVG}title")}
    assert {"Office", "Cell 1"} <= titles
