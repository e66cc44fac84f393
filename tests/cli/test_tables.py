"""scripts/benchmarks/tables.py, and the pages that it writes."""

import shutil

import page
import pytest
import tables
from headlines import headlines
from study import FIRST_SEED, Missing, Study


def test_the_page_has_a_place_for_each_table_and_the_readme_repeats_its_figures():
    placed = page.places(tables.PAGE)
    assert list(placed) == list(tables.TABLES)
    assert page.places(tables.README) == {"headlines": headlines(placed)}


@pytest.fixture
def copies(tmp_path, monkeypatch):
    for name in ("PAGE", "README"):
        monkeypatch.setattr(tables, name, tmp_path / name)
        shutil.copy(tables.ROOT / {"PAGE": "docs/benchmarks.md", "README": "README.md"}[name], tmp_path / name)


def made_with(measure, monkeypatch, is_smoke=False):
    monkeypatch.setitem(tables.TABLES, "env-speed", tables.Table(measure, 1))
    return tables.make("env-speed", Study(tables.ROOT, 1, is_smoke))


def speeds(study):
    return page.table(page.span(study.seeds()), ["", "Single", "256 copies"], [["v1", 1, page.mean([1, 2, 3])]])


def test_a_table_replaces_its_own_place_and_its_headline(copies, monkeypatch):
    before = page.places(tables.PAGE)
    assert made_with(speeds, monkeypatch)
    after = page.places(tables.PAGE)
    assert [name for name in before if before[name] != after[name]] == ["env-speed"]
    assert after["env-speed"].startswith(f"seeds {FIRST_SEED} to {FIRST_SEED + 4}\n")
    assert "| 2.00 ± 2.48 times |" in tables.README.read_text("utf-8")


def test_neither_a_smoke_test_nor_a_failure_changes_the_page(copies, monkeypatch, capsys):
    def missing(study):
        raise Missing("no such recording")

    before = tables.PAGE.read_bytes()
    assert made_with(speeds, monkeypatch, is_smoke=True)
    assert not made_with(missing, monkeypatch)
    assert tables.PAGE.read_bytes() == before
    said = capsys.readouterr().out
    assert ("seeds 0 to 1\n" in said, "no such recording" in said) == (True, True)


def test_none_in_a_thousand_has_the_exact_interval():
    assert page.share(0, 1000) == f"0.0% (0.0% to {1 - 0.025 ** (1 / 1000):.1%})"
