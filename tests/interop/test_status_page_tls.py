"""The status page over TLS, with the certificate that its manual says to make: the installed command, and curl."""

import re
import subprocess
from pathlib import Path

import pytest

from tests.interop.curl import curl
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import Running, write_site

MANUAL = Path(__file__).parents[2] / "docs/status-page.md"
SITE = """
web:
  listen: 127.0.0.1:{port}
  login: true
  hosts: [leaks.example.org]
  tls: {{certificate: page.pem, key: page.key}}
  users: {{anna: {{password_hash: "{hash}"}}}}
"""
UNVERIFIED = 60  # curl's exit status


def test_the_page_is_served_under_its_certificate_behind_its_login_and_never_in_clear(tmp_path):
    (recipe,) = re.findall(r"```sh\n(openssl req .*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    subprocess.run(recipe, shell=True, cwd=tmp_path, check=True, capture_output=True)
    site = write_site(tmp_path, SITE.format(port=(port := free_port()), hash=cheap_hash("secret")))
    url, trusting, login = (
        f"https://leaks.example.org:{port}",
        ("--cacert", tmp_path / "page.pem"),
        ("-u", "anna:secret"),
    )

    with Running("run", site) as gateway:
        assert f"https://127.0.0.1:{port}" in gateway.ready
        with pytest.raises(subprocess.CalledProcessError) as untrusted:
            curl(url)
        assert untrusted.value.returncode == UNVERIFIED
        with pytest.raises(subprocess.CalledProcessError):
            curl(f"http://127.0.0.1:{port}/livez")

        for version in (("--tls-max", "1.2"), ("--tlsv1.3",)):
            status, page = curl(url, *trusting, *login, *version)
            assert status == 200 and "</html>" in page
        assert curl(url, *trusting)[0] == 401
        assert curl(f"{url}/livez", *trusting)[0] == 200
        assert "fieldbridge_healthy" in curl(f"{url}/metrics", *trusting, *login)[1]
        assert curl(url, *trusting, *login, "-H", "Host: other.example.org")[0] == 421
