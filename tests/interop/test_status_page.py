"""The status page in headless Chromium, served by the installed command."""

import os
import re
import signal
import subprocess
import sys
import zipfile

import pytest
from playwright.sync_api import expect

from tests.interop.chromium import go, headline, log_in, viewing
from tests.interop.console_site import MARKUP
from tests.support import presented
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

SITE = """
web: {{listen: "127.0.0.1:{web}", {more}}}
buses:
  basement: {{port: "tcp://127.0.0.1:{hall}", protocol: modbus-rtu}}
  plant: {{port: "tcp://127.0.0.1:{plant}", protocol: modbus-rtu}}
devices:
  hall:
    model: deeter-ild
    bus: basement
    address: 5
    poll: 0.2
    location: "{markup}"
    labels: {{Sensors.6: "{markup}"}}
  earth: {{model: isobase, bus: plant, address: 1}}
"""
PAGES = [
    "",
    "points",
    "points?device=hall&point=hall.Leak",
    "points?device=earth",
    "bus?bus=basement",
    "writes",
    "files",
]


def site_in(folder, more=""):
    port = free_port()
    text = SITE.format(web=port, hall=free_port(), plant=free_port(), markup=MARKUP, more=more)
    return write_site(folder, text), f"http://127.0.0.1:{port}/"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    path, url = site_in(tmp_path_factory.mktemp("site"))
    with Running("simulate", path) as simulators, Running("run", path) as gateway:
        yield url, simulators, gateway


@pytest.fixture(scope="module")
def demo():
    ports = {server: free_port() for server in ("opcua", "bacnet", "web")}
    with Running("demo", "--no-scenario", *(f"--{server}-port={port}" for server, port in ports.items())) as running:
        yield running.wait_for("Status page").split()[2]


def test_a_leak_appears_with_no_reload_and_a_label_with_markup_stays_text(browser, site):
    url, simulators, _ = site
    with viewing(browser, url) as page:
        headline(page).to_have_text("All is well")
        simulators.say("hall wet 6")
        headline(page).to_have_text("2 active alarms")
        page.get_by_role("link", name=f"Leak at sensor 6 ({MARKUP}) on hall").click()
        expect(page.locator(".strip .cell")).to_have_count(80)
        expect(page.locator(".strip .alarm.cell")).to_have_attribute("title", f"Sensor 6 ({MARKUP}): Wet, in alarm")
        expect(page.get_by_role("img", name="From Dry to Wet")).to_be_visible()
        expect(page.locator("#trend")).to_contain_text("Not recorded")
        expect(page.locator(".facts")).to_contain_text(MARKUP)
        assert page.locator("main img").count() == 0 and page.title() == "2 active alarms · site"
        simulators.say("hall dry 6")
        expect(page.locator("#verdict")).to_contain_text("Output 3 is still latched")
        headline(page).to_have_text("1 fault to check")
        simulators.say("hall reset-latches")
        headline(page).to_have_text("All is well")


def test_an_unplugged_device_says_which_wire_to_check_and_nothing_of_it_is_dry(browser, site):
    url, simulators, _ = site
    with viewing(browser, url) as page:
        go(page, "points?device=hall")
        expect(page.locator("#view")).to_contain_text("80 dry")
        simulators.say("hall unplug")
        expect(page.locator("#verdict")).to_contain_text(re.compile(r"hall: offline.*bus basement, address 5.*wiring"))
        expect(page.locator(".strip .unknown.cell")).to_have_count(80)
        expect(page.locator("#view")).not_to_contain_text(re.compile("dry", re.IGNORECASE))
        assert page.request.get(url + "healthz").status == 503
        simulators.say("hall plug")
        headline(page).to_have_text("All is well")


def test_a_point_shows_with_the_sites_name_and_unit_and_is_found_by_that_name(browser, tmp_path):
    port = free_port()
    write_site(tmp_path, presented.MODEL, "plant.yaml")
    text = f"""
        web: {{listen: "127.0.0.1:{port}"}}
        buses: {{line: {{port: "tcp://127.0.0.1:{free_port()}", protocol: modbus-tcp, timeout: 10}}}}
        devices:
          ahu: {{model: plant.yaml, bus: line, address: 1, points: {{Supply: {{name: <b>AHU1_SAT, unit: °F}}}}}}
    """
    path = write_site(tmp_path, text)
    with (
        Running("simulate", path) as simulators,
        Running("run", path),
        viewing(browser, f"http://127.0.0.1:{port}/") as page,
    ):
        simulators.say("ahu set Supply 23.1")
        go(page, "points?search=ahu1_sat")
        expect(page.locator("#view tbody tr")).to_contain_text([re.compile(r"<b>AHU1_SAT.*ahu\.Supply.*73\.58 °F")])


def expect_lost(page):
    headline(page).to_have_text("Lost the gateway")
    assert not re.search(r"\b(Dry|dry|Good|well|Online|Live)\b", page.locator("body").inner_text() + page.title())


def test_a_gateway_that_hangs_shows_as_lost(browser, site):
    url, _, gateway = site
    with viewing(browser, url) as page:
        go(page, "points?device=hall")
        expect(page.locator("#view")).to_contain_text("80 dry")
        gateway.process.send_signal(signal.SIGSTOP)
        try:
            expect_lost(page)
        finally:
            gateway.process.send_signal(signal.SIGCONT)
        expect(page.locator("#view")).to_contain_text("80 dry")


def test_a_gateway_that_has_ended_shows_as_lost_and_is_found_again_behind_its_login(browser, tmp_path):
    path, url = site_in(tmp_path, f"login: true, users: {{anna: {{password_hash: '{cheap_hash('sesame')}'}}}}")
    with (
        Running("simulate", path) as simulators,
        Running("run", path) as gateway,
        viewing(browser, url) as page,
    ):
        log_in(page, "anna")
        headline(page).to_have_text("All is well")
        simulators.say("hall wet 2")
        headline(page).to_have_text("2 active alarms")
        gateway.kill()
        expect_lost(page)
        expect(page.locator("#verdict")).to_contain_text("Leak at sensor 2 on hall")
        with Running("run", path):
            headline(page).to_have_text("Not logged in")
            log_in(page, "anna")
            headline(page).to_have_text("2 active alarms")


def test_every_page_fits_a_phone_and_run_has_no_panel(browser, site):
    with viewing(browser, site[0], viewport={"width": 360, "height": 740}) as page:
        signs = ["BACnet subscribers", "hall.Leak", "30 days", "Input", "address 5: read", "Nobody has", "Point list"]
        for fragment, sign in zip(PAGES, signs, strict=True):
            go(page, fragment)
            expect(page.locator("#view")).to_contain_text(sign)
            assert page.evaluate("document.documentElement.scrollWidth") == 360, fragment
        go(page, "points?device=absent")
        expect(page.locator("#view")).to_contain_text('There is no device "absent"')
        expect(page.locator("#panel")).to_be_hidden()
        go(page, "files")
        expect(page.locator("#view")).to_contain_text("Point list")
        expect(page.locator("#view")).not_to_contain_text("BACnet EDE")
        expect(page.locator("#view")).not_to_contain_text("BACnet PICS")
        assert page.request.get(site[0] + "demo/actions").status == 404


def test_the_arrow_keys_walk_a_grid_of_128_inputs(browser, site):
    with viewing(browser, site[0]) as page:
        go(page, "points?device=earth")
        expect(page.locator(".grid .cell")).to_have_count(128)
        page.locator(".grid .cell").first.focus()
        for key in ("ArrowDown", "ArrowRight", "Enter"):
            page.keyboard.press(key)
        expect(page.get_by_role("searchbox")).to_have_value("Inputs.18.")
        expect(page.get_by_role("link", name="Inputs.18.Current")).to_be_visible()


def test_a_point_is_found_and_its_identifiers_copied_by_keyboard_alone(browser, demo):
    with viewing(browser, demo, permissions=["clipboard-read", "clipboard-write"]) as page:
        headline(page).to_have_text("All is well")
        for key in ("Tab",) * 4 + ("Enter",):
            page.keyboard.press(key)
        expect(page.get_by_role("searchbox")).to_be_visible()
        page.keyboard.press("/")
        page.keyboard.type("sensors under crac 2 .6.")
        expect(page.locator("tbody tr")).to_have_count(1)
        for key in ("Tab", "Tab"):
            page.keyboard.press(key)
        for identifier in ("ns=4;s=hall-leaks.Sensors.6.Leak", "device 4005, binary-input,601"):
            page.keyboard.press("Tab")
            # The focus has to outlast an update.
            expect(page.locator("#pulse")).not_to_have_text(page.locator("#pulse").inner_text())
            page.keyboard.press("Enter")
            expect(page.locator("#notice")).to_have_text(f"Copied {identifier}")
            assert page.evaluate("navigator.clipboard.readText()") == identifier


@pytest.mark.parametrize(
    ("device", "harm", "shown", "mend"),
    [
        ("hall-leaks", "Wet a sensor", "Leak at sensor 1 (By the hall door)", "Dry every sensor"),
        ("riser-cable", "Cut the cable", "riser-cable: needs attention", "Repair the cable"),
        ("boiler-gas", "Release gas", "Gas alarm", "Clear the air"),
        ("radio-meters", "Unplug from the bus", "radio-meters: offline", "Plug back in"),
    ],
)
def test_the_demos_panel_works_the_simulators(browser, demo, device, harm, shown, mend):
    with viewing(browser, demo) as page:
        page.get_by_label("Simulated device").select_option(device)
        page.get_by_role("button", name=harm).click()
        expect(page.locator("#verdict")).to_contain_text(shown)
        page.get_by_role("button", name=mend).click()
        if device == "hall-leaks":
            expect(page.locator("#verdict")).to_contain_text("output latched")
            page.get_by_role("button", name="reset the latches").click()
        headline(page).to_have_text("All is well")


def test_after_the_browsers_reload_the_demos_panel_works_the_device_that_the_page_shows(browser, demo):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{demo}#/points?device=boiler-gas")
        page.reload()
        expect(page.get_by_label("Simulated device")).to_have_value("boiler-gas")
        with page.expect_request(lambda request: request.method == "POST") as sent:
            page.get_by_role("button", name="Clear the air").click()
        assert sent.value.post_data_json["device"] == "boiler-gas"


def test_the_hand_over_files_download(browser, demo):
    with viewing(browser, demo) as page:
        go(page, "files")
        names = {}
        for title in ("Point list", "Point schedule", "Alarm schedule", "BACnet EDE", "BACnet PICS", "OPC UA NodeSets"):
            with page.expect_download() as download:
                page.get_by_role("button", name=f"Download {title}").click()
            names[download.value.suggested_filename] = download.value.path()
        assert "ns=4;s=hall-leaks.Sensors.6.Leak" in names["demo_points.csv"].read_text(encoding="utf-8-sig")
        assert "hall-leaks,Sensors.6.Leak," in names["demo_alarms.csv"].read_text(encoding="utf-8-sig")
        assert "xl/workbook.xml" in zipfile.ZipFile(names["demo_points.xlsx"]).namelist()
        assert "demo_EDE.csv" in zipfile.ZipFile(names["demo-ede.zip"]).namelist()


def test_on_any_address_but_loopback_a_login_is_asked_for(tmp_path):
    site = write_site(
        tmp_path, f"web: {{listen: 192.0.2.1:8080, users: {{anna: {{password_hash: '{cheap_hash('x')}'}}}}}}"
    )
    client = """
import http.client
for headers in ({}, {"Authorization": "Basic YW5uYTp4"}):
    connection = http.client.HTTPConnection("192.0.2.1", 8080)
    connection.request("GET", "/api/points", headers=headers)
    print(connection.getresponse().status)
"""
    namespace = f"fieldbridge-web-{os.getpid()}"
    inside = ["ip", "netns", "exec", namespace]
    subprocess.run(["ip", "netns", "add", namespace], check=True)
    try:
        for step in ("link set lo up", "address add 192.0.2.1/32 dev lo"):
            subprocess.run([*inside, "ip", *step.split()], check=True)
        with Running("run", site, prefix=inside):
            assert subprocess.check_output([*inside, sys.executable, "-c", client], text=True).split() == ["401", "200"]
    finally:
        subprocess.run(["ip", "netns", "delete", namespace], check=True)


def test_the_page_names_what_is_shelved_or_parked(browser, tmp_path):
    site, url = site_in(tmp_path)
    with Running("simulate", site), Running("run", site), viewing(browser, url) as page:
        for command in (("shelve", site, "hall.Sensors.6.Leak"), ("park", site, "earth")):
            assert fieldbridge(*command, "--for", "2h", "--reason", MARKUP).returncode == 0
        verdict = page.locator(".verdict")
        expect(verdict.locator("h1")).to_have_text("1 shelved alarm, 1 parked device")
        expect(verdict).to_contain_text("Alarm hall.Sensors.6.Leak: shelved")
        expect(verdict).to_contain_text(f"for another 2 h: {MARKUP}")
        verdict.get_by_role("link", name="earth").click()
        expect(page.locator(".badge", has_text="Parked").nth(2)).to_be_visible()
