import pytest
from ucell.instances import InputError, read
from ucell.instances.text import MAX_FILE_BYTES, decode

TEXT = "product,machine\nGröße 5 €,Fräse n°2\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_text_is_the_same_however_it_was_saved(encoding, end):
    warnings = []
    assert decode(TEXT.replace("\n", end).encode(encoding), "a.csv", warnings.append) == TEXT
    assert len(warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("product,machine\nКорпус,Токарный станок\n".encode("cp1251"), "not text in UTF-8, UTF-16 or Windows-1252"),
        (TEXT.encode("utf-16")[:-1], "line 2: the file is UTF-16"),
        (TEXT.encode() + b"\xe9", "line 3: the file is UTF-8 text, but a character here is not"),
        (b"PK\x03\x04\x00\x00\x00\x00", "not a text file"),
    ],
    ids=["cyrillic", "cut", "stray", "binary"],
)
def test_what_cannot_be_decoded_is_not_guessed(content, message):
    with pytest.raises(InputError, match=message):
        decode(content, "a.csv")


@pytest.mark.parametrize("name", ["big.json", "big.alb", "big.txt"])
def test_a_file_over_the_size_limit_is_refused(tmp_path, name):
    with (tmp_path / name).open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read(tmp_path / name)
