"""The report and the dashboard, driven in headless Chromium."""

import re

import pytest

from scenarios import load, save_run
from tests.support import SKYTOLL, background, free_port, listening, needs, wait_until


def column(page, index):
    return page.locator(f"#routes tbody td:nth-child({index})").all_inner_texts()


def test_the_report_follows_its_controls(page, tmp_path):
    save_run(load("paper", {"ats.ownership": "private"}).run(), tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    last = page.inner_html("#map")
    assert 'stroke-dasharray="4 4"' in last
    page.locator("#round").fill("0")
    first = page.inner_html("#map")
    assert first != last and page.inner_text("#round-number") == "0"
    page.select_option("#colour", "fare")
    assert page.inner_html("#map") != first

    page.locator("[data-route='6']").hover()
    assert page.inner_text("#tip").startswith("C-E\nPassengers per day: 15,574")
    assert column(page, 1)[0] == "C-E"
    page.get_by_role("button", name="Route", exact=True).click()
    assert column(page, 1) == sorted(column(page, 1))


def test_names_stay_text_in_a_comparisons_report(page, study, command, tmp_path):
    names = "<img src=x onerror=fail()>", "</script><script>fail()</script>"
    path = study(
        f"origin,destination,passengers,block_hours\n{','.join(names)},50,1\n",
        "[airlines]\ncompetitors=3",
    )
    command(
        "compare",
        path,
        "--set",
        f"title={names[0]}",
        "--set",
        f"currency={names[1]}",
        "--out",
        "out",
    )
    page.goto((tmp_path / "out" / "report.html").as_uri())
    assert (page.inner_text("h1"), column(page, 1)) == (names[0], ["-".join(names)])
    assert not page.locator("img[src=x]").count()
    public = page.inner_html("#map")
    page.select_option("#case", label="private")
    assert page.inner_html("#map") != public


@pytest.mark.slow
def test_the_us_report_stays_under_10_mb(page, us, tmp_path):
    save_run(us.changed({"run.stop_at_rest": False}).run(rounds=100), tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 10e6
    page.goto((tmp_path / "report.html").as_uri())
    page.get_by_role("button", name="Show all").click()
    assert page.locator("#routes tbody tr").count() == 2171


@pytest.mark.slow
def test_the_dashboard_steps_plays_takes_shocks_and_explains(page, tmp_path):
    needs("solara", "app")
    port = free_port()

    def pictures():
        return page.eval_on_selector_all("img.widget-image", "all => all.map(img => img.src)")

    def choose(label, option):
        page.locator(".v-select", has_text=label).first.click()
        page.get_by_role("option", name=option, exact=True).click()
        page.get_by_role("button", name="Reset").click()

    with background(*SKYTOLL, "app", "--port", port, "--no-browser", cwd=tmp_path):
        wait_until(lambda: listening(port))
        page.set_default_timeout(90_000)
        page.goto(f"http://127.0.0.1:{port}")
        page.get_by_text("Round 0, moving").wait_for()
        wait_until(lambda: len(pictures()) == 2)
        before = pictures()
        page.get_by_role("button", name="Step", exact=True).click()
        page.get_by_text("Round 1, moving").wait_for()
        wait_until(lambda: len(pictures()) == 2 and not set(pictures()) & set(before))

        page.get_by_role("button", name="Demand −20%").click()
        page.get_by_text("In the next round: Demand −20%").wait_for()
        stepped = pictures()
        page.get_by_role("button", name="▶").click()
        page.get_by_text(re.compile(r"Round ([4-9]|\d\d+), .* 27,0\d\d passengers")).wait_for()
        page.get_by_role("button", name="❚❚").click()
        assert not set(pictures()) & set(stepped)

        choose("Competitors", "3")
        page.get_by_text("cannot be combined").wait_for()
        choose("Competitors", "2")
        choose("Scenario", "death-spiral")
        page.get_by_text("GBP per flight hour").wait_for()
        choose("Tax", "40%")
        page.get_by_text("cannot be met").wait_for()
