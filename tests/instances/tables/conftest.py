import zipfile

import openpyxl
import pytest
from ucell.instances import InputError
from ucell.instances.tables import read_plant


@pytest.fixture
def folder(tmp_path):
    """Makes a folder with a CSV file for each keyword, from text or bytes."""

    def make(**tables):
        path = tmp_path / f"plant{len(list(tmp_path.iterdir()))}"
        path.mkdir()
        for name, content in tables.items():
            (path / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return make


@pytest.fixture
def workbook(tmp_path):
    """Makes a workbook with a sheet for each keyword. `edit` changes it, and `xml` replaces text in the saved parts."""

    def make(edit=None, xml=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book)
        path = tmp_path / "plant.xlsx"
        book.save(path)
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        for old, new in xml:
            assert any(old in part for part in parts.values())
            parts = {name: part.replace(old, new) for name, part in parts.items()}
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, part in parts.items():
                archive.writestr(name, part)
        return path

    return make


@pytest.fixture
def faults():
    """The messages with which a plant is refused."""

    def of(path, **options):
        with pytest.raises(InputError) as caught:
            read_plant(path, **options)
        assert all(fault.place and fault.cause and fault.remedy for fault in caught.value.faults)
        return [str(fault) for fault in caught.value.faults]

    return of
