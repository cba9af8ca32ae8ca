import pytest
from ucell.instances import Design, InputError, Station
from ucell.instances.tables import read_design_tables


def test_an_edited_workbook(workbook):
    cells = [["Cell", "Machine", "Time"], [10, "007", 1], [2, 12.0, 1], [10, "c", "=1+1"], [], [2, "d"]]
    stations = [
        ["station", "side", "machine"],
        [2, "front", "c"],
        [1, "Back", "d"],
        [1, "front", 12],
        [1, "front", "007"],
    ]
    design = read_design_tables(workbook(summary=[["cost", 3]], Cells=cells, stations=stations))
    assert design == Design((("12", "d"), ("007", "c")), (Station(("12", "007"), ("d",)), Station(("c",))))


def test_todays_cells_in_one_file(folder):
    path = folder(today="Cell;Work center\nNorth;a\n;'=1+1\nEast;c\n") / "today.csv"
    assert read_design_tables(path) == Design((("a", "=1+1"), ("c",)))


def test_faults_name_their_rows(folder):
    path = folder(cells="cell,machine\n1,a\n1,b\n,c\n2,\n2,d", stations="station,side,machine\n1,left,a\n1,,b")
    with pytest.raises(InputError) as caught:
        read_design_tables(path)
    places = ["cells.csv, row 4", "cells.csv, row 5", "stations.csv, row 2", "stations.csv, row 3"]
    assert [fault.place for fault in caught.value.faults] == places


def test_each_campaign_has_its_own_design(folder):
    path = folder(cells="campaign,cell,machine\n2,1,b\n1,1,a", stations="campaign,station,side,machine\n2,1,back,b")
    assert read_design_tables(path) == (Design((("a",),)), Design((("b",),), (Station((), ("b",)),)))


def test_stations_of_no_known_campaign_are_refused(folder):
    path = folder(cells="campaign,cell,machine\n1,1,a\n2,1,b", stations="station,side,machine\n1,back,b")
    with pytest.raises(InputError, match="not those of the cells"):
        read_design_tables(path)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [("cell,Asset\n1,a", 'Add the header "machine".'), ("cell,machine,machine\n1,a,b", "Rename or delete one.")],
)
def test_a_remedy_does_not_name_the_setting_columns_which_designs_ignore(folder, text, remedy):
    with pytest.raises(InputError) as caught:
        read_design_tables(folder(today=text) / "today.csv")
    assert [fault.remedy for fault in caught.value.faults] == [remedy]
