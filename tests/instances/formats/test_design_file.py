import json

import pytest
from ucell.instances import Design, InputError, Station, read_design


@pytest.fixture
def load(tmp_path):
    def load(**document):
        (tmp_path / "d.json").write_text(json.dumps(document))
        return read_design(tmp_path / "d.json")

    return load


def test_cells_alone_are_a_design(load):
    assert load(cells=[["a", 7]], status="feasible", statistics={}, extra_stations=0) == Design((("a", "7"),))


def test_a_station_needs_one_side_and_may_say_more(load):
    design = load(cells=[["a", "b"]], stations=[{"front": ["a"], "load": 0.5}, {"back": ["b"]}])
    assert design.stations == (Station(("a",)), Station((), ("b",)))


def test_a_machine_listed_twice_is_left_for_the_audit(load):
    assert load(cells=[["a", "a"], []]).cells == (("a", "a"), ())


def test_a_campaign_without_a_design_keeps_its_place(load):
    campaigns = [{"cells": [], "status": "unknown"}, {"cells": [["a"]]}]
    assert load(cells=[], status="unknown", campaigns=campaigns) == (Design(()), Design((("a",),)))


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"cels": [["a"]]}, 'Did you mean "cells"'),
        ({"cells": [["a"]], "station": []}, 'Did you mean "stations"'),
        ({"cells": [["a"]], "Stations": []}, 'Did you mean "stations"'),
        ({"cells": [["a"]], "stations": [{"front": [], "bakc": ["a"]}]}, 'station 1: .* Did you mean "back"'),
        ({"cells": [["a"]], "stations": [["a"]]}, "station 1: .* is not a station"),
        ({"cells": ["a", "b"]}, 'cell 1: "a" is not a list'),
        ({"cells": [[None]]}, "cell 1: the name is missing"),
        ({"cells": [], "status": "infeasible"}, "its run ended infeasible"),
        ({"campaigns": [{"status": "unknown"}], "status": "unknown"}, "its run ended unknown"),
        ({"campaigns": [{"cells": [["a"]]}, 7]}, "campaign 2: .* is not a design"),
        ({"cells": [["a"]], "version": 2}, "Upgrade"),
        ({"format": "ucell-problem"}, "it is a problem file. Give a design file"),
    ],
)
def test_bad_designs_are_explained(load, document, message):
    with pytest.raises(InputError, match=message):
        load(**document)


def test_a_report_is_not_taken_for_a_design(tmp_path):
    (tmp_path / "d.html").write_text("<!doctype html>\n<p>1 2 3")
    with pytest.raises(InputError, match="Give a design file"):
        read_design(tmp_path / "d.html")
