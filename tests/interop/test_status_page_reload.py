"""The status page and the history across reloads: the installed command, curl and Chromium."""

import json
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.interop.chromium import go, headline, viewing
from tests.interop.console_site import MARKUP
from tests.interop.curl import curl
from tests.interop.test_status_page import site_in
from tests.interop.test_status_page_tls import MANUAL, SITE, UNVERIFIED
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site


def reloaded(site, text, status=0):
    site.write_text(text, encoding="utf-8")
    done = fieldbridge("reload", site)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_open_page_and_history_follow_reloads(browser, tmp_path):
    site, url = site_in(tmp_path)
    whole = site.read_text(encoding="utf-8")
    without_hall = re.sub(r"  hall:\n(    .*\n)+", "", whole)
    with Running("simulate", site), Running("run", site), viewing(browser, url) as page:
        go(page, "points?device=hall&point=hall.Leak")
        headline(page).to_have_text("All is well")
        expect(page.locator("#view")).to_contain_text("80 dry")

        reloaded(site, without_hall)
        expect(page.locator("#view")).to_contain_text("Not found")
        assert curl(f"{url}api/points/hall.Leak")[0] == 404
        for kind in ("csv", "nodeset"):
            assert curl(f"{url}export/{kind}", "-o", tmp_path / kind)[0] == 200
        exported = (tmp_path / "csv").read_text(encoding="utf-8")
        assert "earth," in exported and "hall," not in exported

        key = json.dumps(MARKUP)
        reloaded(site, whole.replace("model: isobase", f"model: isobase, {key}: 1"), status=2)
        go(page, "")
        expect(page.locator("#verdict")).to_contain_text("The last reload was refused")
        expect(page.locator("#view .lines")).to_contain_text(re.compile(r"site.yaml:\d+: .*<img src=x"))

        go(page, "points?device=hall&point=hall.Leak")
        reloaded(site, whole)
        headline(page).to_have_text("All is well")
        expect(page.locator("#view")).to_contain_text("80 dry")
        go(page, "")
        expect(page.locator("#view")).to_contain_text(re.compile(r"of 500 MB.*Lasts at this rate.*\d days"))
        go(page, "writes")
        expect(page.locator("#view tbody tr")).to_contain_text([re.compile("Reload.*Done.*hall"), "Refused", "hall"])
        assert page.locator("main img").count() == 0

    def history(*arguments):
        return json.loads(fieldbridge("history", site, *arguments, "--format", "json").stdout)

    assert [row["quality"] for row in history("hall", "Leak")] == ["good", "gap", "good"]
    assert "gap" not in [row["quality"] for row in history("earth")]
    assert [row["result"] for row in history("--audit")] == ["done", "refused", "done"]
    assert re.search(r"reload .* done .*\n +.*hall", fieldbridge("history", site, "--audit").stdout)


def test_certificate_and_password_change_without_a_restart(tmp_path):
    (recipe,) = re.findall(r"```sh\n(openssl req .*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    pem = tmp_path / "page.pem"
    for trusted in ("new.pem", "old.pem"):
        subprocess.run(
            recipe.replace("rsa:3072", "rsa:2048"), shell=True, cwd=tmp_path, check=True, capture_output=True
        )
        (tmp_path / trusted).write_bytes(pem.read_bytes())
        (tmp_path / f"{trusted}.key").write_bytes((tmp_path / "page.key").read_bytes())
    port = free_port()
    site = write_site(tmp_path, text := SITE.format(port=port, hash=cheap_hash("secret")))

    def status(trusted, password, *options):
        url = f"https://leaks.example.org:{port}/metrics"
        return curl(url, "--cacert", tmp_path / trusted, "-u", f"anna:{password}", *options)[0]

    with Running("run", site):
        pem.write_bytes((tmp_path / "new.pem").read_bytes())
        assert "are not a certificate and its own key" in reloaded(site, text, status=2)
        moved = text.replace(str(port), str(free_port()))
        assert "are not a certificate and its own key" in reloaded(site, moved, status=2)
        assert status("old.pem", "secret") == 200

        (tmp_path / "page.key").write_bytes((tmp_path / "new.pem.key").read_bytes())
        said = reloaded(site, text)
        assert "the certificate was renewed" in said and "restarted" not in said
        assert status("new.pem", "secret") == status("new.pem", "secret", "--tls-max", "1.2") == 200
        without_name = subprocess.run(
            ["openssl", "s_client", "-noservername", "-connect", f"127.0.0.1:{port}"], input=b"", capture_output=True
        )
        assert pem.read_bytes().strip() in without_name.stdout
        with pytest.raises(subprocess.CalledProcessError) as untrusted:
            status("old.pem", "secret")
        assert untrusted.value.returncode == UNVERIFIED

        assert "restarted" not in reloaded(site, SITE.format(port=port, hash=cheap_hash("other")))
        assert [status("new.pem", "secret"), status("new.pem", "other")] == [401, 200]

        assert "status page: restarted" in reloaded(site, re.sub("  tls:.*\n", "", text))
        assert curl(f"http://127.0.0.1:{port}/livez")[0] == 200
