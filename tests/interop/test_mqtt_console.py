"""The broker's state in the console, in Chromium."""

from playwright.sync_api import expect

from tests.interop.mosquitto import Mosquitto
from tests.interop.mqtt_site import MqttSite


def test_the_console_shows_the_connection_and_its_loss(tmp_path, browser):
    with Mosquitto(tmp_path) as broker, MqttSite(tmp_path, broker.url) as site, site.start():
        page = browser.new_page()
        page.goto(f"http://{site.settings['web']['listen']}/")
        section = page.locator("section", has=page.get_by_role("heading", name="MQTT", exact=True))
        expect(section).to_contain_text(broker.url)
        expect(section).to_contain_text("Connected")
        broker.kill()
        expect(section).to_contain_text("No connection to the broker")
        expect(page.get_by_text("Changes are kept for later").first).to_be_visible()
