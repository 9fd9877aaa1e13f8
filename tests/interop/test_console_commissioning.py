"""Commissioning in headless Chromium, from `fieldbridge init` to a point in node-opcua and bac-py."""

import csv
import io
import re
import zipfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from playwright.sync_api import expect

from tests.interop.bacpy import BacPy, eventually
from tests.interop.certificates import Holder
from tests.interop.console_site import MARKUP
from tests.interop.opcua_client import NodeError
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

PASSWORD = "correct horse"
BACNET_PASSWORD = "tr0ub4dor"
DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 375, "height": 700}
METER = """
name: real-meter
points:
  Voltage: {type: float}
  Power: {type: float}
  Tag: {type: string}
modbus:
  points:
    Voltage: {table: holding, address: 0, scale: 0.1}
    Power: {table: holding, address: 1, format: float32, word_order: little}
    Tag: {table: holding, address: 3, format: string, length: 8}
"""
LIST = f"""\
Register,Name,Data type,Scale,Unit,Description
1,Voltage,uint16,10,V,{MARKUP}
2,Power,float32,,kW,
4,Tag,char[16],,,
30,Odd,{MARKUP},,,
"""
FIELD = """
buses:
  line: {{port: "tcp://127.0.0.1:{port}", protocol: modbus-tcp}}
devices:
  leaks: {{model: deeter-ild, bus: line, address: 2, options: {{sensors: 8}}}}
  meter: {{model: meter.yaml, bus: line, address: 3}}
  radio: {{model: hwm-receiver, bus: line, address: 7, options: {{channels: {{1: {{type: temperature}}}}}}}}
"""
SITE = """\
# North block.   Keep this comment.
users:
  erin: {{password_hash: "{hash}", role: engineer}}
  otto: {{password_hash: "{hash}", role: operator}}
web: {{listen: "127.0.0.1:{web}", login: true}}
bacnet: {{address: 127.0.0.1/8, port: {bacnet}, instance: 9, virtual_network: 9, password: {secret}}}

buses:
  line: {{port: "{line}", protocol: modbus-tcp}}   # the riser
devices:
  leaks:
    model: deeter-ild
    bus: line
    address: 2
    bacnet_instance: 10
    options: {{sensors: 8}}
"""


@pytest.fixture(scope="module")
def field(tmp_path_factory):
    folder = tmp_path_factory.mktemp("field")
    (folder / "meter.yaml").write_text(METER)
    port = free_port()
    with Running("simulate", write_site(folder, FIELD.format(port=port))) as simulators:
        simulators.say("meter set Voltage 230.5")
        simulators.say('meter set Tag "<img src=x>"')
        simulators.say("meter set Power 12.5")
        simulators.wait_for("done: meter set Power")
        yield SimpleNamespace(port=f"tcp://127.0.0.1:{port}", say=simulators.say)


@pytest.fixture(scope="module")
def running_site(tmp_path_factory, field):
    web = free_port()
    secrets = [cheap_hash(PASSWORD), BACNET_PASSWORD]
    text = SITE.format(hash=secrets[0], web=web, bacnet=free_port(), secret=BACNET_PASSWORD, line=field.port)
    path = write_site(tmp_path_factory.mktemp("site"), text)
    with Running("run", path):
        yield SimpleNamespace(path=path, url=f"http://127.0.0.1:{web}/", secrets=secrets)


@contextmanager
def console(browser, url, fragment="", user="erin", secrets=()):
    """A tab that must never ask another host, throw, break its security policy, or be sent a secret."""
    with browser.new_context(viewport=DESKTOP) as context:
        page, faults, answered = context.new_page(), [], []
        page.on("request", lambda request: request.url.removeprefix("blob:").startswith(url) or faults.append(request))
        page.on("requestfinished", lambda request: "/api/site" in request.url and answered.append(request))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: re.search("Security Policy|Trusted", said.text) and faults.append(said.text))
        page.goto(f"{url}commission#/{fragment}")
        log_in(page, user)
        yield page
        sent = "".join(request.response().text() for request in answered)
        assert sent and not faults and not [secret for secret in secrets if secret in sent]


def log_in(page, user):
    form = page.get_by_role("dialog", name="Log in")
    enter(form, Name=user, Password=PASSWORD)
    page.keyboard.press("Enter")
    expect(form).to_have_count(0)


def looks_right(page, name):
    """Markup has stayed text, each field has a name, and nothing is wider than a phone."""
    assert page.locator("main img, dialog img").count() == 0 and page.title() != "ran", name
    unnamed = "all => all.filter(each => !each.labels.length && !each.ariaLabel).length"
    assert page.locator("input, select, textarea").evaluate_all(unnamed) == 0, name
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], name
    page.set_viewport_size(DESKTOP)


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def go(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def enter(scope, **values):
    for label, value in values.items():
        control = scope.get_by_label(label.replace("_", " "), exact=True)
        is_list = control.evaluate("each => each.tagName") == "SELECT"
        control.select_option(value) if is_list else control.fill(str(value))


def apply(page, *shown):
    dialog = page.get_by_role("dialog")
    title = dialog.get_by_role("heading", level=2).inner_text()
    expect(dialog.get_by_role("button", name="Apply")).to_be_focused()
    for text in shown:
        expect(dialog).to_contain_text(text)
    looks_right(page, f"review {title}")
    page.keyboard.press("Enter")
    expect(page.locator("#banners")).to_contain_text(f"Done: {title}")


def upload(page, label, name, text):
    page.get_by_label(label, exact=True).set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    )


def test_from_an_empty_site_to_a_point_in_both_building_systems(browser, field, node, tmp_path):
    web, opcua, bacnet = free_port(), free_port(), free_port()
    made = fieldbridge("init", tmp_path / "new", "--listen", f"127.0.0.1:{web}", input=PASSWORD + "\n")
    site = tmp_path / "new/site.yaml"
    url = f"http://127.0.0.1:{web}/"
    assert f"{url}commission" in made.stdout
    first = site.read_text()
    secret = yaml.safe_load(first)["users"]["engineer"]["password_hash"]
    with Running("run", site), console(browser, url, user="engineer", secrets=[secret]) as page:
        expect(page.locator("#view")).to_contain_text("There is no bus yet")
        looks_right(page, "empty")
        go(page, "add the bus")
        enter(page, Port="", Address_or_name=field.port, Protocol="modbus-tcp")
        looks_right(page, "bus")
        press(page, "Review")
        apply(page, "bus line: added", f"+    port: {field.port}")

        enter(page, Addresses="1-200", Protocols_and_speeds="own", Timeout=1)
        press(page, "Scan")
        expect(page.locator(".progress")).to_contain_text(re.compile("Found address 2: deeter-ild.*address 3: unknown"))
        expect(page.get_by_role("progressbar")).to_be_visible()
        looks_right(page, "scanning")
        press(page, "Stop")
        enter(page, Name_of_address_2="hall")
        expect(page.get_by_label("Add address 3")).not_to_be_checked()
        looks_right(page, "found")
        press(page, "Review")
        apply(page, "device hall: added", "sensors: 8")

        go(page, "turn on OPC UA or BACnet")
        enter(page.get_by_role("region", name="OPC UA"), Port=opcua)
        press(page, "Turn on OPC UA")
        apply(page, f"opc.tcp://127.0.0.1:{opcua}")
        enter(page, Network_address="127.0.0.1/8", UDP_port=bacnet, **{"Gateway's instance": 5000})
        press(page, "Turn on BACnet")
        apply(page, "device hall: bacnet_instance set to 5001")

        client = Holder(r"\<img src=x\>")
        identity = client.save(tmp_path / "desk")
        with pytest.raises(NodeError):
            node.connect(f"opc.tcp://127.0.0.1:{opcua}", mode="SignAndEncrypt", identity=identity)
        press(page, "Look again")
        expect(page.get_by_role("region", name="OPC UA clients")).to_contain_text(re.compile("<img src=x>.*Rejected"))
        looks_right(page, "servers")
        page.get_by_role("button", name="Accept").click()
        expect(page.get_by_role("region", name="OPC UA clients")).to_contain_text("Trusted")
        connection = node.connect(f"opc.tcp://127.0.0.1:{opcua}", mode="SignAndEncrypt", identity=identity)
        connection.subscribe(["hall.Leak"])
        connection.wait_change("hall.Leak", value=False, status="Good")

        go(page, "Import")
        upload(page, "Register list", "meter.csv", LIST)
        enter(page, Address=3)
        press(page, "Import")
        base = page.get_by_role("group", name="first register")
        expect(base.get_by_role("row", name="Voltage").get_by_role("cell").nth(1)).to_have_text("23050 V")
        base.get_by_label("1", exact=True).check()
        expect(page.get_by_role("group", name="scale do")).to_contain_text("230.5 V")
        expect(page.get_by_role("group", name="Which word").get_by_role("cell").last).to_have_text("12.5 kW")
        looks_right(page, "questions")
        page.get_by_label("It divides").check()
        page.get_by_label("Low word first").check()
        model = page.get_by_role("region", name="Model meter")
        expect(model).to_contain_text(re.compile("230.5 V.*12.5 kW.*<img src=x>"))
        expect(model).to_contain_text(MARKUP[:40])
        looks_right(page, "model")
        press(page, "Keep and add the device")
        apply(page, "models/meter.yaml", "bacnet_instance: 5002", MARKUP)
        looks_right(page, "devices")

        eventually(lambda: connection.read("meter-3.Voltage")["value"] == 230.5)
        with BacPy() as station:
            station.discover(3, router=f"127.0.0.1:{bacnet}")
            assert station.read(5002, "analog-input,2") == 12.5
        go(page, "Servers")
        page.get_by_role("button", name="Reject").click()
        connection.wait_for("connection_lost")
    assert site.read_text().startswith(first)


def test_a_device_is_added_by_its_form_and_one_click_takes_it_back(browser, running_site):
    before = running_site.path.read_bytes()
    with console(browser, running_site.url, "device", secrets=running_site.secrets) as page:
        enter(page, Name="radio", Model="hwm-receiver", Address=7, Location=MARKUP, Description=MARKUP)
        press(page, "Add to channels")
        enter(page.locator(".member"), Type="temperature")
        looks_right(page, "device")
        page.get_by_label("Location").press("Enter")
        apply(page, "device radio: added", MARKUP)
        expect(page.get_by_role("row", name="radio")).to_contain_text(MARKUP)
        looks_right(page, "added")
        added = yaml.safe_load(running_site.path.read_text())["devices"]["radio"]
        assert added["options"] == {"channels": {1: {"type": "temperature"}}}
        assert (added["location"], added["bacnet_instance"]) == (MARKUP, 11)
        assert running_site.path.read_bytes().startswith(before)

        go(page, "Edit radio")
        expect(page.get_by_label("Location")).to_have_value(MARKUP)
        press(page, "Review")
        expect(page.get_by_role("dialog")).to_contain_text("Nothing changes")
        page.keyboard.press("Escape")
        press(page, "Go back")
        expect(page.locator("#banners")).to_contain_text("Went back")
    assert running_site.path.read_bytes() == before


def test_mistakes_are_marked_secrets_survive_and_another_engineer_is_not_overwritten(browser, running_site):
    path = running_site.path
    before = path.read_text()
    with (
        console(browser, running_site.url, "text", secrets=running_site.secrets) as page,
        console(browser, running_site.url, "text") as other,
    ):
        editor = page.get_by_label("site.yaml", exact=True).and_(page.locator("textarea"))
        shown = editor.input_value()
        expect(other.locator("textarea")).to_have_value(shown)
        editor.fill(shown.replace("address: 2", f'address: "{MARKUP}"') + "    location: __hidden_3__\n")
        expect(page.locator("#mistakes")).to_contain_text("Line 17 __hidden_3__ stands for a secret")
        editor.fill(shown.replace("address: 2", f'address: "{MARKUP}"') + "    pol: 2\n")
        expect(page.locator("#mistakes")).to_contain_text(MARKUP)
        assert page.locator(".marks > div").evaluate_all("all => all.map(each => +each.dataset.line)") == [14, 17]
        looks_right(page, "text")
        editor.fill(shown + "    poll: 2  # slower\n")
        expect(page.locator("#mistakes")).to_have_text("No mistakes")
        page.context.clear_cookies()  # A session that ends costs no edit.
        press(page, "Review")
        log_in(page, "erin")
        apply(page, "device leaks: poll 1 -> 2", "+    poll: 2  # slower")
        assert path.read_text() == before + "    poll: 2  # slower\n"

        other.locator("textarea").fill(shown + "    location: Attic\n")
        press(other, "Review")
        expect(other.get_by_role("dialog")).to_contain_text("Nothing was overwritten")
        press(other, "Load the site again")
        expect(other.locator("textarea")).to_have_value(shown + "    poll: 2  # slower\n")
        expect(other.locator("details")).to_contain_text("location: Attic")
        go(other, "Devices")
        press(other, "Go back to the previous site…")
        expect(other.get_by_role("dialog")).to_contain_text("poll 2 -> 1")
        press(other, "Go back")
        expect(other.locator("#banners")).to_contain_text("Went back")
    assert path.read_text() == before


def test_the_schedule_is_edited_in_a_table_and_as_a_file(browser, running_site):
    with console(browser, running_site.url, "schedule", secrets=running_site.secrets) as page:
        page.get_by_label("Name of leaks.Leak", exact=True).fill(MARKUP)
        page.get_by_label("Search the points").fill("sensors.6")
        expect(page.locator(".schedule tbody tr")).to_have_count(1)
        page.get_by_label("Label of leaks.Sensors.6.Leak").fill("=1+1")
        page.get_by_label("Search the points").fill("")
        expect(page.get_by_label("Name of leaks.Leak", exact=True)).to_have_value(MARKUP)
        looks_right(page, "schedule")
        press(page, "Review")
        apply(page, MARKUP, "+schedule: schedule.csv")
        expect(page.get_by_label("Label of leaks.Sensors.6.Leak")).to_have_value("=1+1")

        page.get_by_text("Edit it as a spreadsheet").click()
        with page.expect_download() as download:
            press(page, "Download CSV")
        exported = Path(download.value.path()).read_text(encoding="utf-8-sig")
        assert {row["path"]: row for row in csv.DictReader(io.StringIO(exported))}["Leak"]["bacnet_name"] == MARKUP
        upload(page, "Edited schedule", "points.csv", exported.replace("leaks,Leak,", f"leaks,{MARKUP},"))
        press(page, "Review the upload")
        expect(page.get_by_role("dialog")).to_contain_text(f'leaks has no point "{MARKUP}"')
        looks_right(page, "mistake")
        press(page, "Cancel")
        upload(page, "Edited schedule", "../points.csv", exported.replace(MARKUP, "B1_LEAK"))
        press(page, "Review the upload")
        apply(page, "B1_LEAK")
        expect(page.get_by_label("Name of leaks.Leak", exact=True)).to_have_value("B1_LEAK")


def test_raw_registers_a_backup_and_a_user_who_is_no_engineer(browser, running_site, tmp_path):
    with console(browser, running_site.url, "registers") as page:
        enter(page, Address=3, Count=3, Expected_value=12.5)
        press(page, "Read")
        expect(page.get_by_role("region", name="Within 5 %")).to_contain_text("format: float32, word_order: little")
        expect(page.get_by_role("row", name="40001")).to_contain_text("0901")  # 2305
        looks_right(page, "registers")
        go(page, "Backup")
        with page.expect_download() as download:
            press(page, "Download a backup")
        looks_right(page, "backup")
        download.value.save_as(tmp_path / "backup.zip")
    assert zipfile.ZipFile(tmp_path / "backup.zip").testzip() is None
    assert fieldbridge("restore", tmp_path / "backup.zip", "--to", tmp_path / "restored").returncode == 0
    assert BACNET_PASSWORD in (tmp_path / "restored/site.yaml").read_text()
    with console(browser, running_site.url, "text", user="otto", secrets=["North block"]) as page:
        expect(page.get_by_role("alert")).to_contain_text("Log in as an engineer")
        assert page.locator("textarea, input").count() == 0


def test_a_scanned_device_gets_the_sites_own_model_where_the_library_has_one_of_that_name(browser, field, tmp_path):
    web = free_port()
    (tmp_path / "models").mkdir()
    (tmp_path / "models/own.yaml").write_text(METER.replace("real-meter", "eastron-sdm630"))
    text = SITE.format(hash=cheap_hash(PASSWORD), web=web, bacnet=0, secret="", line=field.port)
    text = re.sub(r".*bacnet.*\n", "", text)
    with (
        Running("run", write_site(tmp_path, text)),
        console(browser, f"http://127.0.0.1:{web}/", "scan?bus=line") as page,
    ):
        enter(page, Addresses=3)
        press(page, "Scan")
        enter(page, Model_of_address_3="eastron-sdm630")
        press(page, "Review")
        apply(page, "model: models/own.yaml")
