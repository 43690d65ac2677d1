"""The catalogue, the files and data/SOURCES.md agree."""

import re

import pandas as pd
import pytest

from glmcourse.catalog import FOLDER, LEVELS, datasets, load
from glmcourse.errors import GLMError

NAMES = sorted(path.stem for path in FOLDER.glob("*.csv"))
SOURCES = (FOLDER / "SOURCES.md").read_text(encoding="utf-8")


def entry(name):
    return " ".join(SOURCES.split(f"## {name}.csv\n")[1].split("\n## ")[0].split())


def test_every_file_is_listed_once_with_its_true_size():
    table = datasets()
    assert list(table.columns) == ["name", "rows", "description", "source"]
    assert list(table["name"]) == NAMES
    assert list(table["rows"]) == [len(load(name)) for name in NAMES]
    assert set(LEVELS) <= set(NAMES)
    ticks = table.set_index("name").loc["ticks"]
    assert ticks["description"] == "Ticks on the heads of red grouse chicks."
    assert ticks["source"].endswith("(2001), Parasitology 122, 563-569.")


@pytest.mark.parametrize("name", NAMES)
def test_sources_give_the_terms_the_columns_and_the_order_of_levels(name):
    data, text = load(name), entry(name)
    assert not data.isna().any().any()
    assert all(f"**{field}:**" in text for field in ["Copy", "Licence", "Changes"])
    columns = text.split("**Columns:**")[1].split("- **")[0]
    assert set(re.findall(r"`(\w+)`", columns)) == set(data.columns)
    for column in data.select_dtypes("category"):
        levels = data[column].cat.categories
        assert not data[column].cat.ordered
        assert set(levels) == set(data[column])
        note = re.search(rf"`{column}`[^(]*\(([^)]*)\)", columns)[1]
        if note == "in pregnancy":  # its levels follow, shared with the next columns
            note = columns.split(note)[1].split(";")[0]
        assert note.startswith("label") or ", ".join(levels) in note


def test_types():
    assert load("ticks")["year"].dtype.kind == "i"
    assert load("ticks")["brood"].dtype == "category"
    assert load("rain")["date"].iloc[0] == pd.Timestamp(2000, 1, 4)
    assert load("medical_visits")["health"].cat.categories[0] == "average"


def test_each_load_is_a_fresh_copy():
    first = load("gala")
    first["species"] = 0
    assert load("gala")["species"].iloc[0] == 58


@pytest.mark.parametrize("name", ["tick", "Ticks", "ticks.csv"])
def test_a_near_name_is_suggested(name):
    with pytest.raises(GLMError, match="Did you mean 'ticks'"):
        load(name)
