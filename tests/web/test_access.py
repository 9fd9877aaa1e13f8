import asyncio
import base64
import datetime
import ipaddress
import logging
import socket
import ssl
import threading

import pytest
from aiohttp import web
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from hypothesis import given
from hypothesis import strategies as st

from bridge.core.errors import InputError, StartError
from bridge.web import connections
from bridge.web.guard import is_own_host
from bridge.web.logins import Logins
from bridge.web.panel import Button, Field, Panel
from bridge.web.server import STATIC
from tests.support.passwords import cheap_hash
from tests.support.waiting import until
from tests.web.rig import Rig

LOGIN = f"login: true, users: {{anna: {{password_hash: '{cheap_hash('sés:ame')}'}}}}"
TLS = "tls: {certificate: page.pem, key: page.key}"
PRIVATE = [
    "/", "/api/openapi.json", "/api/points", "/api/points/hall.Leak", "/metrics", "/export/csv",
    "/page/overview", "/page/points", "/page/bus?bus=plant", "/page/writes", "/page/files",
    "/page/trend?point=hall.Leak",
]  # fmt: skip
EXPORTS = {"csv": lambda: {"points.csv": b"a,b"}}


def basic(credentials):
    return "Basic " + base64.b64encode(credentials.encode()).decode()


def as_user(credentials):
    return {"headers": {"Authorization": basic(credentials)}}


async def test_every_page_needs_the_login(serve):
    rig = await serve(LOGIN, exports=EXPORTS)
    for path in PRIVATE:
        refused = await rig.ask(path)
        assert refused.status == 401 and refused.headers["WWW-Authenticate"].startswith("Basic "), path
        assert (await rig.ask(path, **as_user("anna:wrong"))).status == 401, path
        assert (await rig.ask(path, **as_user("anna:sés:ame"))).status == 200, path


async def test_a_user_of_opc_ua_may_log_in(serve):
    rig = await serve("login: true", more=f"opcua: {{users: {{bo: {{password_hash: '{cheap_hash('pw')}'}}}}}}")
    assert (await rig.ask("/", **as_user("bo:pw"))).status == 200
    assert (await rig.ask("/", **as_user("nobody:pw"))).status == 401


async def test_a_probe_without_a_login_gets_the_verdict_and_no_names(serve):
    rig = await serve(LOGIN)
    assert await rig.json("/healthz", 503) == {"status": "starting"}
    assert await rig.json("/livez") == {"status": "alive"}
    assert "hall" in await (await rig.ask("/healthz", **as_user("anna:sés:ame"))).text()


class Checker:
    def __init__(self):
        self.time, self.threads = 0.0, []
        self.logins = Logins({"anna": "right"}, lambda: self.time, self.verify)

    def verify(self, password, stored):
        self.threads.append(threading.current_thread())
        return password == stored

    async def verdict(self, credentials, address="192.0.2.1"):
        """True, False, or the seconds to wait."""
        try:
            return await self.logins.admits(basic(credentials), address)
        except web.HTTPTooManyRequests as refusal:
            return refusal.headers["Retry-After"]


async def test_a_password_is_hashed_once_and_off_the_loop():
    checker = Checker()
    assert await asyncio.gather(*(checker.verdict("anna:right") for _ in range(20))) == [True] * 20
    assert len(checker.threads) == 1 and checker.threads[0] is not threading.current_thread()


async def test_the_delay_after_failed_logins_doubles_up_to_five_minutes():
    checker, waits = Checker(), []
    for guess in range(13):
        assert await checker.verdict(f"anna:{guess}") is False
        if (verdict := await checker.verdict("anna:right")) is not True:
            waits.append(int(verdict))
            checker.time += waits[-1]
    assert waits == [1, 2, 4, 8, 16, 32, 64, 128, 256, 300, 300]
    assert await checker.verdict("anna:right") is True


async def test_guesses_sent_at_once_are_held_back_like_any_others():
    checker = Checker()
    verdicts = await asyncio.gather(*(checker.verdict(f"anna:{n}", f"2001:db8::{n + 1}") for n in range(50)))
    assert verdicts.count(False) == len(checker.threads) == 3
    assert await checker.verdict("anna:right", "192.0.2.2") is True


async def test_a_scraper_with_an_old_password_locks_nobody_out():
    checker = Checker()
    assert [await checker.verdict("anna:old") for _ in range(10)] == [False] * 10
    assert await checker.verdict("anna:right") is True


async def test_logins_whose_clients_hung_up_while_they_waited_are_not_held_against_the_address(serve):
    rig = await serve(LOGIN)
    hashing = rig.server._logins._throttle._hashing
    async with hashing:
        asked = [asyncio.create_task(rig.ask("/", **as_user(f"anna:{n}"))) for n in range(5)]
        await until(lambda: len(hashing._waiters or ()) == 5)
        for request in asked:
            request.cancel()
        await until(lambda: not any(each.transport for each in rig.server._runner.server.connections))
    assert (await rig.ask("/", **as_user("anna:sés:ame"))).status == 200


@given(st.text() | st.binary().map(lambda data: "Basic " + base64.b64encode(data).decode()))
def test_no_other_header_logs_in(header):
    assert asyncio.run(Checker().logins.admits(header, "192.0.2.1")) is False


async def test_only_the_gateways_own_names_are_answered(serve):
    rig = await serve("hosts: [Leaks.Example.org]")
    own = ["localhost", "LOCALHOST.:80", "127.0.0.1:9", "[::1]:8080", "leaks.example.org:443", socket.gethostname()]
    foreign = [
        "other.example",
        "localhost.other.example",
        "127.0.0.1.other.example",
        "localhost@other",
        "[localhost]",
        "",
    ]
    for host in own + foreign:
        assert (await rig.ask("/livez", headers={"Host": host})).status == (200 if host in own else 421), host


@given(st.text(), st.from_regex(r"[a-z]{1,8}", fullmatch=True))
def test_a_name_that_is_not_listed_never_passes(start, end):
    assert not is_own_host(f"{start}.{end}", {"localhost"})


async def test_it_only_reads(serve):
    rig = await serve(exports=EXPORTS)
    for method in ("POST", "PUT", "PATCH", "DELETE"):
        assert {(await rig.ask(path, method)).status for path in PRIVATE} == {405}
    assert (await rig.ask("/demo/actions", "POST", json={})).status == 404


async def test_another_site_may_link_to_the_page_but_not_fetch_from_it(rig):
    foreign = {"Sec-Fetch-Site": "cross-site"}
    assert (await rig.ask("/", headers=foreign | {"Sec-Fetch-Dest": "document"})).status == 200
    assert (await rig.ask("/api/points", headers=foreign | {"Sec-Fetch-Dest": "image"})).status == 403


async def test_every_answer_forbids_foreign_code_frames_and_caching(rig):
    for path in ("/", "/api/points", "/absent", "/static/..%2Fserver.py"):
        response = await rig.ask(path)
        policy = response.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
        assert response.headers["Cache-Control"] == "no-store"
        assert response.status == (200 if path in ("/", "/api/points") else 404)


def test_no_static_file_names_another_host():
    paths = STATIC.rglob("*.*")
    texts = [path.read_text(encoding="utf-8").replace("http://www.w3.org/2000/svg", "") for path in paths]
    assert texts and not [text for text in texts if "http://" in text or "https://" in text]


async def test_the_simulators_obey_only_their_own_page(serve):
    done = []

    def act(device, action, sensor):
        if sensor != "6":
            raise ValueError("sensor must be 6")
        done.append((device, action, sensor))

    rig = await serve(panel=Panel({"hall": [Button("wet", "Wet a sensor", [Field("sensor", 1, 80)])]}, act))
    wet = {"device": "hall", "action": "wet", "arguments": [6]}

    async def press(**keywords):
        return (await rig.ask("/demo/actions", "POST", **keywords)).status

    for origin in ("http://other.example", "http://127.0.0.1:1", "null"):
        assert await press(json=wet, headers={"Origin": origin}) == 403
    assert await press(data='{"device": "hall", "action": "wet", "arguments": [6]}') == 403
    assert await press(json=[]) == await press(json=wet | {"arguments": [7]}) == 400
    assert await press(json=wet | {"device": "x" * 5000}) == 413
    assert not done
    assert await press(json=wet, headers={"Origin": rig.server.url.rstrip("/")}) == 200
    assert done == [("hall", "wet", "6")]


def write_certificate(folder, encryption=None):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "gateway")])
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    certificate = builder.add_extension(address, critical=False).sign(key, hashes.SHA256())
    pem, protection = serialization.Encoding.PEM, encryption or serialization.NoEncryption()
    (folder / "page.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "page.key").write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, protection))


async def test_tls_uses_the_sites_certificate(serve, tmp_path):
    write_certificate(tmp_path)
    rig = await serve(TLS)
    assert rig.server.url.startswith("https://")
    assert (await rig.ask("/", ssl=ssl.create_default_context(cafile=tmp_path / "page.pem"))).status == 200


@pytest.mark.parametrize("said", ["cannot be read", "has a passphrase", "its own key"])
async def test_a_key_that_cannot_be_used_is_a_warning_in_check_and_stops_the_start(serve, tmp_path, said):
    write_certificate(tmp_path, serialization.BestAvailableEncryption(b"x") if "passphrase" in said else None)
    if said == "cannot be read":
        (tmp_path / "page.key").unlink()
    elif said == "its own key":
        (tmp_path / "page.key").write_text("nonsense")
    rig = Rig(tmp_path, TLS)
    assert any(said in str(warning) for warning in rig.site.warnings)
    with pytest.raises(InputError, match=said):
        await rig.start()
    await rig.stop()


async def test_a_taken_port_is_named(tmp_path):
    rig = Rig(tmp_path)
    with socket.create_server(("127.0.0.1", rig.port)), pytest.raises(StartError, match=rf"{rig.port}.*web\.listen"):
        await rig.start()
    await rig.stop()


async def test_idle_connections_are_bounded_lock_nobody_out_and_are_closed_in_time(rig):
    idle = [await asyncio.open_connection("127.0.0.1", rig.port) for _ in range(connections.MAX_CONNECTIONS + 20)]

    def still_open():
        return sum(not (reader.at_eof() or reader.exception()) for reader, _ in idle)

    assert (await rig.ask("/livez")).status == 200
    await until(lambda: still_open() < connections.MAX_CONNECTIONS)
    assert still_open()
    rig.time += connections.FIRST_REQUEST_TIMEOUT
    await until(lambda: not still_open())
    for _, writer in idle:
        writer.close()


async def test_a_malformed_request_gets_400_and_leaves_no_traceback(rig, caplog):
    reader, writer = await asyncio.open_connection("127.0.0.1", rig.port)
    writer.write(b"GET / HTTP/1.1\r\nHost: localhost\r\nAuthorization secret\r\n\r\n")
    assert b" 400 " in await reader.readline()
    writer.close()
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]
