import re
import warnings
from html.parser import HTMLParser

import pytest
from typer.testing import CliRunner

import geoquake as gq
from builders import TOKYO_QUAKE, printed, town
from geoquake.cli import app
from geoquake.present._language import Language

SCRIPT = "<script>document.title='ran'</script>"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def result():
    layers = town(0)
    layers["zones"]["name"] = ["桜台２丁目", SCRIPT, "=1+1", "$x$"]
    layers["buildings"].loc[0, "geometry"] = None
    return gq.Study(**layers, title=f"練馬区 {SCRIPT}", uncertainty={"realisations": 20}).run(TOKYO_QUAKE)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return gq.Study.from_file(gq.write_demo(tmp_path_factory.mktemp("demo"))).run()


@pytest.fixture(scope="module")
def pages(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    result.to_geopackage(folder / "r.gpkg")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph")
        for code in ("en", "ja"):
            done = CliRunner().invoke(
                app, ["report", str(folder / "r.gpkg"), "-o", str(folder / f"{code}.html"), "--lang", code]
            )
            assert done.exit_code == 0, done.exception
        result.to_picture(folder / "overview.png")
    return folder


def test_report_holds_every_part_and_needs_nothing_else(result, pages):
    page = Page((pages / "en.html").read_text(encoding="utf-8"))
    assert len(page.links) >= 8
    assert all(link.startswith("data:image/png") for link in page.links)
    assert not page.tags & {"script", "link", "iframe"}
    doubtful = result.models.query("standing != 'published'").index
    assert {*result.assumptions, *result.warnings, *doubtful, "5 to 95 %"} <= set(page.texts)
    assert f"1. {result.zones.nlargest(1, 'deaths').name.item()}" in page.texts
    assert page.texts[page.texts.index("Buildings not assessed, and in no total") + 1] == "1"


def in_both_languages(result, *kinds):
    rows = result.summary[result.summary["kind"].isin(kinds)]
    return zip(rows["text"], Language("ja").summary(rows)["text"], strict=True)


def test_japanese_report_translates_the_notes_and_keeps_their_figures(result, demo):
    for one in (result, demo):
        for note, japanese in in_both_languages(one, "assumption", "warning"):
            assert re.search("[ぁ-ん]", japanese), note
            figures = set(re.findall(r"\d[\d,]*\d", note)) - {"00", "77"}
            assert figures <= set(re.findall(r"\d[\d,]*\d", japanese)), note


def test_japanese_report_translates_the_totals_and_headings(demo, pages):
    assert [label for label, japanese in in_both_languages(demo, "total") if japanese.isascii()] == []
    assert {"全壊棟数", "被害の大きい地区"} <= set(Page((pages / "ja.html").read_text(encoding="utf-8")).texts)


def test_doubt_is_translated_where_it_is_shown_first(tmp_path):
    quake = gq.Earthquake(magnitude=7, lon=139.7, lat=35.7, depth_km=200, kind="crustal")
    result = gq.Study(grid={"bounds": (139.69, 35.69, 139.71, 35.71)}).run(quake)
    texts = Page(result.to_report(tmp_path / "r.html", "ja").read_text(encoding="utf-8")).texts
    assert texts[texts.index("まず確認してください") + 1].startswith("深さ 200 km の地震")


def test_result_shows_itself_in_a_cell_as_text(result):
    page = Page(result._repr_html_())
    assert "script" not in page.tags
    assert {f"練馬区 {SCRIPT}", "Deaths", *result.warnings} <= set(page.texts)


def test_bad_language_or_name_is_refused(result, tmp_path):
    with pytest.raises(gq.InputError, match='"en" or "ja"'):
        result.to_report(tmp_path / "r.html", "fr")
    with pytest.raises(gq.OutputError, match="must end in"):
        result.to_report(tmp_path / "r.gpkg")


def test_browser_shows_names_as_text_and_prints_pages(pages):
    document, page_count = printed(pages / "ja.html")
    assert "<title>練馬区 &lt;script&gt;" in document
    assert 2 <= page_count <= 8
