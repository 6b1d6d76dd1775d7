import zipfile

import openpyxl
import pytest

from scrollmesh import InputError
from scrollmesh.case.operating_points.table import load_points


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@pytest.fixture(scope="module")
def load(folder):
    def load(content, name="t.csv"):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        try:
            return load_points(path)
        except InputError as error:
            message = str(error)
            if not message.startswith(str(path)) or "\n" in message:
                pytest.fail(f"not one line that starts with the file's name: {message}")
            raise

    return load


@pytest.fixture(scope="module")
def workbook(folder):
    def workbook(*sheets, formats=(), edits=()):
        book = openpyxl.Workbook()
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        for cell, form in formats:
            sheet[cell].number_format = form
        book.save(folder / "a.zip")
        with zipfile.ZipFile(folder / "a.zip") as old, zipfile.ZipFile(folder / "b", "w") as new:
            for name in old.namelist():
                data = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
                for edit in edits:
                    data = data.replace(*edit)
                new.writestr(name, data)
        return (folder / "b").read_bytes()

    return workbook
