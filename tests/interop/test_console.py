"""An operator's jobs in headless Chromium, against the installed command."""

import csv
import re
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.interop.chromium import go, headline, log_in, viewing
from tests.interop.console_site import MARKUP, OPERATOR, console_site
from tests.support.processes import Running, fieldbridge

LEAK = "hall.Sensors.6.Leak"
GOOD_NEWS = re.compile(r"\b(Dry|dry|Good|well|Online|Live)\b")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    path, url = console_site(tmp_path_factory.mktemp("site"))
    with Running("simulate", path) as simulators, Running("run", path):
        yield SimpleNamespace(path=path, url=url, say=simulators.say)


@contextmanager
def console(browser, site, user=OPERATOR, fragment=""):
    with viewing(browser, site.url) as page:
        go(page, fragment)
        log_in(page, user)
        expect(page.locator("#user")).to_contain_text(user)
        yield page
        looks_right(page)


def looks_right(page):
    """Markup has stayed text, each field has a name, and nothing is wider than a phone."""
    assert page.locator("main img, dialog img, #user i").count() == 0 and page.title() != "ran"
    unnamed = "all => all.filter(each => !each.labels.length && !each.ariaLabel).length"
    assert page.locator("input, select").evaluate_all(unnamed) == 0
    size = page.viewport_size
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.set_viewport_size(size)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def by_keyboard(page, button, text):
    """Open a button's dialog, type into the field that has the focus, and send it."""
    page.get_by_role("button", name=button, exact=True).press("Enter")
    page.keyboard.type(text)
    looks_right(page)
    page.keyboard.press("Enter")


def shows_no_good_news(page):
    return not GOOD_NEWS.search(page.locator("body").inner_text() + page.title())


def test_an_operator_handles_a_leak_from_its_alarm_to_the_audit_log(browser, site):
    with console(browser, site, fragment="alarms") as page:
        row = page.locator(f'tr[data-key="{LEAK}"]')
        site.say("hall wet 6")
        by_keyboard(page, f"Acknowledge: {LEAK}", MARKUP)
        expect(row).to_contain_text(f"by {OPERATOR}")
        expect(row).to_contain_text(f"{OPERATOR} (web): {MARKUP}")
        by_keyboard(page, f"Comment: {LEAK}", "Found the pipe")
        expect(row).to_contain_text("Found the pipe")
        by_keyboard(page, f"Shelve: {LEAK}", MARKUP)
        expect(page.get_by_role("region", name="Shelved alarms")).to_contain_text(f"{OPERATOR} (web){MARKUP}")
        press(page, f"Unshelve: {LEAK}")
        press(page, "Unshelve")
        press(page, "Acknowledge these 2: the alarms on this page")
        press(page, "Acknowledge")
        expect(page.get_by_role("button", name="Acknowledge")).to_have_count(0)

        site.say("hall dry 6")
        expect(page.locator("#verdict")).to_contain_text("hall: output latched")
        page.locator("#verdict").get_by_role("link", name="hall").click()
        press(page, "Run: hall.ResetLatches")
        press(page, "Run")
        expect(page.get_by_role("dialog")).to_contain_text("Done at")
        page.keyboard.press("Escape")
        headline(page).to_have_text("All is well")

        go(page, "past")
        page.get_by_label("Point", exact=True).fill(LEAK)
        page.get_by_role("combobox", name="Event").select_option("shelved")
        expect(page.locator("tbody tr")).to_have_text([re.compile(f"Shelved.*{OPERATOR}.*{re.escape(MARKUP)}")])
        looks_right(page)
        page.get_by_label("To", exact=True).fill("2020-01-01")
        expect(page.locator("#view")).to_contain_text("Nothing matches")
        page.get_by_role("link", name="Audit log").click()
        expect(page.locator("tbody tr").first).to_contain_text("Call hall.ResetLatches")
        page.get_by_role("combobox", name="Action").select_option("login")
        expect(page.locator("tbody tr").first).to_contain_text(f"Login Done{OPERATOR}web, 127.0.0.1")


def test_a_write_has_its_unit_its_range_a_confirmation_and_the_value_that_was_read_back(browser, site):
    with console(browser, site, fragment="points?device=ahu") as page:
        dialog = page.get_by_role("dialog")
        writes = []
        page.on("request", lambda request: request.method == "PUT" and writes.append(request.post_data_json))
        press(page, "Write: ahu.Setpoint")
        expect(dialog).to_contain_text("from 10 to 30 °C")
        for refused in ("31", "2,1"):
            dialog.get_by_label("New value (°C)").fill(refused)
            page.keyboard.press("Enter")
            expect(dialog.locator("input:invalid")).to_be_visible()
        dialog.get_by_label("New value (°C)").fill("21.53")
        for _ in range(3):  # A key that is held down goes back and forth, and confirms nothing.
            page.keyboard.press("Enter")
        expect(dialog).to_contain_text("Write 21.53 °C to ahu.Setpoint?")
        assert writes == []
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        expect(dialog).to_contain_text(re.compile(r"Read back at [\d:]+: 21.5 °C"))
        press(page, "Close")
        press(page, "Write: ahu.Mode")
        dialog.get_by_label("New value").select_option(label="Cool")
        for name in ("Continue", "Write", "Close"):
            press(page, name)
        by_keyboard(page, "Write: ahu.Tag", MARKUP)
        press(page, "Write")
        expect(dialog.locator(".outcome")).to_contain_text(MARKUP)
        looks_right(page)
        press(page, "Close")
        assert writes == [{"value": 21.53}, {"value": 2}, {"value": MARKUP}]
        go(page, "writes")
        expect(page.get_by_role("row", name="ahu.Mode")).to_contain_text(re.compile(r"Read back Cool.*Cool \(2\)"))
        expect(page.get_by_role("row", name="ahu.Setpoint")).to_contain_text("Read back 21.5 °C")


def test_causes_are_named_and_a_parked_device_shows_no_value(browser, site):
    with console(browser, site, fragment="points?device=hall&search=Sensors.") as page:
        verdict = page.locator("#verdict")
        site.say("hall open-menu")
        expect(verdict).to_contain_text("The controller is in its set-up menu")
        site.say("hall close-menu")
        site.say("hall break 5")
        expect(verdict).to_contain_text(f"broken between sensor 5 and sensor 6 ({MARKUP})")
        site.say("hall repair")
        expect(page.locator("#view")).to_contain_text("20 dry")
        by_keyboard(page, "Park: hall", MARKUP)
        headline(page).to_have_text("1 parked device")
        expect(page.locator("#view .badge.well, #view .cell.well")).to_have_count(0)
        expect(page.locator("#view")).not_to_contain_text(re.compile("Dry|dry"))
        press(page, "Unpark: hall")
        press(page, "Unpark")
        headline(page).to_have_text("All is well")


def test_a_days_trend_moves_and_has_limits_alarms_dates_more_points_zoom_and_a_file(browser, site):
    site.say("ahu set Supply 20")
    with console(browser, site, "vera", "points?device=ahu&point=ahu.Supply&seconds=86400") as page:
        trend = page.locator("#trend")
        expect(trend).to_contain_text("High limit 28 °C")
        expect(trend.locator(".plot")).to_contain_text(re.compile(r"\d{4}-\d\d-\d\d"))
        site.say("ahu set Supply 31.5")
        expect(trend.locator("figcaption")).to_contain_text("to 31.5 °C")
        expect(trend.locator("rect.in-alarm").first).to_be_visible()
        site.say("ahu set Supply 20")
        for point in ("ahu.Setpoint", "ahu.Mode"):
            page.get_by_role("link", name=f"Add to plot: {point}").click()
            expect(trend.locator("figcaption")).to_contain_text(point)
        with page.expect_download() as download:
            press(page, "Download the samples as CSV")
        rows = list(csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))
        assert {row["point"] for row in rows} == {"ahu.Supply", "ahu.Setpoint", "ahu.Mode"}
        assert ("31.5", "°C", "good") in {(row["value"], row["unit"], row["quality"]) for row in rows}
        page.get_by_role("link", name="Zoom in").click()
        expect(trend.get_by_role("link", name="Zoom in")).to_have_attribute("href", re.compile("seconds=21600"))
        plot = trend.locator(".plot")
        plot.drag_to(plot, source_position={"x": 300, "y": 50}, target_position={"x": 400, "y": 50})
        expect(page).to_have_url(re.compile(r"seconds=\d{4}&.*until=\d+"))
        expect(trend.locator("figcaption")).to_contain_text("ahu.Supply: no value in this time")


def test_a_viewer_has_no_controls_finds_a_silent_device_and_back_restores_the_filters(browser, site):
    with console(browser, site, "vera", "points?device=ahu") as page:
        page.get_by_role("link", name="Mode", exact=True).click()
        page.get_by_role("searchbox").fill("Setpoint")
        expect(page.get_by_role("region", name="Points")).to_contain_text("1 point")
        page.go_back()
        expect(page.get_by_role("searchbox")).to_have_value("")
        expect(page.get_by_role("link", name="Mode", exact=True)).to_be_visible()
        expect(page.locator("[data-act], #to-commission:visible")).to_have_count(0)
        site.say("spare unplug")
        go(page, "bus?bus=roof")
        names = page.get_by_role("region", name="Latest frames").locator("td[data-label=Device]")
        expect(names.filter(has_text="ahu").first).to_be_visible()
        page.get_by_label("Kind of frame").select_option("failures")
        expect(page.get_by_role("row", name=re.compile("spare.*no answer")).first).to_be_visible()
        expect(names.filter(has_text="ahu")).to_have_count(0)
        page.get_by_label("Kind of frame").select_option("")
        page.get_by_label("Frames of").select_option("spare")
        expect(page.get_by_role("row", name=re.compile("Sent.*spare")).first).to_be_visible()
        expect(names.filter(has_text="ahu")).to_have_count(0)
        site.say("spare plug")
        headline(page).to_have_text("All is well")


def test_a_hidden_tab_gives_bad_news_and_never_good_news(browser, site):
    hide = """hidden => {
        Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
        return document.body.innerText + document.title;
    }"""
    with console(browser, site, "erin", "points?device=hall") as page:
        expect(page.get_by_role("link", name="Commission")).to_be_visible()
        headline(page).to_have_text("All is well")
        assert not GOOD_NEWS.search(page.evaluate(hide, True))
        site.say("ahu set Supply 40")
        expect(page).to_have_title("1 active alarm · site")
        site.say("ahu set Supply 20")
        assert not GOOD_NEWS.search(page.evaluate(hide, False))
        headline(page).to_have_text("All is well")


def test_a_session_ends_by_logout_by_a_reload_and_by_idling_and_then_nothing_is_shown(browser, tmp_path):
    path, url = console_site(tmp_path)

    def reload(old, new):
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        assert fieldbridge("reload", path).returncode == 0

    with Running("simulate", path), Running("run", path), viewing(browser, url) as page:
        go(page, "points?device=hall")
        log_in(page, MARKUP)
        expect(page.get_by_role("alert")).to_have_text("The name or the password is wrong.")
        looks_right(page)
        log_in(page, "erin")
        press(page, "Log out")
        headline(page).to_have_text("Not logged in")
        assert shows_no_good_news(page) and page.context.cookies() == []

        log_in(page, "erin")
        press(page, "Write: hall.SensorCount")
        reload('"erin"', '"ernest"')
        expect(page.locator("#verdict")).to_contain_text("Your session has ended")
        assert shows_no_good_news(page) and page.get_by_role("dialog").count() == 0

        reload("login: true", "login: true, session_idle: 10")
        log_in(page, "vera")
        expect(page.locator("#view")).to_contain_text("20 dry")
        headline(page).to_have_text("Not logged in")
        assert shows_no_good_news(page)

        page.route("**/page/*", lambda route: route.fulfill(status=429, body="too many failed logins"))
        headline(page).to_have_text("Too many failed logins")
    assert "the session was idle for 10 s" in fieldbridge("history", path, "--audit").stdout
