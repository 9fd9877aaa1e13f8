"""What an IT department does: reverse connect, user certificates, roles, audit events, diagnostics and push."""

import socket
from contextlib import closing
from datetime import UTC, datetime

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding

from tests.interop.certificates import DAY, Holder
from tests.interop.opcua_client import NodeError
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

SITE = """
users:
  erik: {{password_hash: "{hash}", role: engineer}}
  anna: {{password_hash: "{hash}", role: operator}}
opcua: {{endpoint: "{url}", {settings}}}
history: {{enabled: true}}
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp, timeout: 3}}
devices:
  hall: {{model: deeter-ild, bus: line, address: 5, poll: 0.1, options: {{sensors: 8}}}}
"""
ENGINEER = {"user": "erik", "password": "secret"}
SERVER_STATE, PROFILES = "i=2259", "i=2269"
CONFIGURATION, TRUST_LIST = "i=12637", "i=12642"
NO_ID = "NodeId", "i=0"


class Plant:
    """A site with these OPC UA settings, and the options with which the client `desk` connects to it."""

    def __init__(self, folder, settings):
        self.port = free_port()
        self.url = f"opc.tcp://127.0.0.1:{self.port}"
        text = SITE.format(hash=cheap_hash("secret"), url=self.url, line=free_port(), settings=settings)
        self.site = write_site(folder, text)
        self.desk = Holder("desk")
        self.secure = {"mode": "SignAndEncrypt", "identity": self.desk.save(folder / "desk")}

    def trust_desk(self):
        assert fieldbridge("trust", self.site, self.secure["identity"]["certificateFile"]).returncode == 0


def in_hex(certificate):
    return certificate.public_bytes(Encoding.DER).hex()


def test_the_gateway_dials_out_checks_trust_and_dials_again_after_a_restart(tmp_path, node):
    waiting = f"opc.tcp://127.0.0.1:{free_port()}"
    plant = Plant(tmp_path, f"listen: false, reverse_connect: ['{waiting}']")
    options = {"reverse": True, "server_certificate": tmp_path / "state/pki/own/certs/fieldbridge.der", **plant.secure}
    with Running("run", plant.site) as gateway:
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", plant.port))
        with pytest.raises(NodeError):
            node.connect(waiting, **options)
        gateway.wait_for("is not trusted yet", in_log=True)
        plant.trust_desk()
        client = node.connect(waiting, **options)
        assert "http://opcfoundation.org/UA-Profile/Server/ReverseConnect" in client.read(PROFILES)["value"]
    with Running("run", plant.site):
        client.wait_for("connection_reestablished")
        assert client.read(SERVER_STATE)["value"] == 0
        client.close()


def test_an_engineer_sees_what_a_user_with_a_certificate_does(tmp_path, node):
    plant = Plant(tmp_path, "user_certificates: {anna: anna.pem}")
    anna = Holder("anna")
    as_anna = {"user_certificate": anna.save(tmp_path / "anna"), **plant.secure}
    plant.trust_desk()
    with Running("simulate", plant.site) as devices, Running("run", plant.site):
        engineer = node.connect(plant.url, **ENGINEER, **plant.secure)
        fields = "EventType", "SourceName", "Status", "ClientUserId", "NewValue", "InputArguments", "UserIdentityToken"
        engineer.subscribe_events(fields=fields, of_type="AuditEventType")
        with pytest.raises(NodeError, match="BadIdentityTokenRejected"):
            node.connect(plant.url, user_certificate=plant.secure["identity"], **plant.secure)
        engineer.wait_event(SourceName="Session/ActivateSession", Status=False)

        operator = node.connect(plant.url, policy="Aes256_Sha256_RsaPss", **as_anna)
        by_anna = {"ClientUserId": anna.name.rfc4514_string(), "Status": True}
        engineer.wait_event(by_anna, EventType="ns=0;i=2075")
        operator.subscribe_events()
        devices.say("hall wet 6")
        assert operator.acknowledge(operator.wait_event(Retain=True), "Seen") == "Good"
        assert engineer.wait_event(by_anna, EventType="ns=0;i=8944")["InputArguments"][1] == "Seen"
        assert operator.write("hall.SensorCount", "Int32", 7) == "Good"
        engineer.wait_event(by_anna, EventType="ns=0;i=2100", NewValue=7)
        assert operator.call("hall.ResetLatches")["status"] == "Good"
        engineer.wait_event(by_anna, EventType="ns=0;i=2127")
        assert not [event for event in operator.events if event["SourceName"].startswith(("Session", "Attribute"))]

        (identities,) = engineer.ask("translate", node="i=15606", path="/Operator.Identities")
        thumbprint = anna.certificate.fingerprint(hashes.SHA1()).hex().upper()
        assert [rule["criteria"] for rule in engineer.read(identities)["value"]] == ["erik", "anna", thumbprint]
        sessions, security, subscriptions = (engineer.read(f"i={number}")["value"] for number in (3707, 3708, 2290))
        assert (security[-1]["authenticationMechanism"], security[-1]["clientCertificate"]) == (
            "Certificate",
            in_hex(plant.desk.certificate),
        )
        assert sessions[-1]["writeCount"] == {"totalCount": 1, "errorCount": 0}
        assert subscriptions[-1]["sessionId"] == sessions[-1]["sessionId"]
        below = [each["node"] for each in engineer.walk(sessions[-1]["sessionId"])]
        assert len(below) == 55 and {each["status"] for each in engineer.read_all(below)} == {"Good"}
        assert operator.read("i=3707")["status"] == "BadUserAccessDenied"
        operator.close()
        engineer.wait_event(by_anna, SourceName="Session/CloseSession")
        engineer.close()


def test_a_signing_request_a_certificate_and_a_trust_list_each_survive_a_kill(tmp_path, node):
    plant = Plant(tmp_path, "certificate_push: true")
    authority = Holder("authority", authority=True)
    laptop = {"mode": "SignAndEncrypt", "identity": Holder("laptop", authority).save(tmp_path / "laptop")}
    plant.trust_desk()

    def call(owner, name, *inputs):
        (method,) = client.ask("translate", node=owner, path=f"/{name}")
        result = client.call(method, *inputs, owner=owner)
        assert result["status"] == "Good", name
        return result["outputs"]

    with Running("run", plant.site) as gateway:
        client = node.connect(plant.url, **ENGINEER, **plant.secure)
        asked = ("String", "CN=Gateway/O=Example"), ("Boolean", True), ("ByteString", "00" * 32)
        (request,) = call(CONFIGURATION, "CreateSigningRequest", NO_ID, NO_ID, *asked)
        with pytest.raises(NodeError, match="rejected by server"):
            node.connect(plant.url, **laptop)
        assert len(call(CONFIGURATION, "GetRejectedList")[0]) == 1
        handle = "UInt32", call(TRUST_LIST, "Open", ("Byte", 6))[0]
        trusted = [in_hex(each.certificate) for each in (plant.desk, authority)]
        call(TRUST_LIST, "Write", handle, ("ByteString", client.ask("trust_list", lists=1, trusted=trusted)))
        assert call(TRUST_LIST, "CloseAndUpdate", handle) == [False]
        gateway.kill()
        client.close()

    request, now = x509.load_der_x509_csr(bytes.fromhex(request)), datetime.now(UTC)
    dates = x509.random_serial_number(), now - DAY, now + 365 * DAY
    draft = x509.CertificateBuilder(
        authority.name, request.subject, request.public_key(), *dates, list(request.extensions)
    )
    signed = in_hex(draft.sign(authority.key, hashes.SHA256()))
    with Running("run", plant.site) as gateway:
        client = node.connect(plant.url, **ENGINEER, **laptop)
        sent = ("ByteString", signed), ("ByteString", [trusted[1]]), ("String", ""), ("ByteString", "")
        assert call(CONFIGURATION, "UpdateCertificate", NO_ID, NO_ID, *sent) == [True]
        call(CONFIGURATION, "ApplyChanges")
        assert client.read(SERVER_STATE)["value"] == 0 and client.happenings == []
        gateway.kill()
        client.close()

    # The client trusts the authority, as it would in a plant.
    (node.folder / "issuers/certs/authority.pem").write_bytes(authority.certificate.public_bytes(Encoding.PEM))
    crl = authority.revoking(plant.desk).public_bytes(Encoding.PEM)
    (node.folder / "issuers/crl/authority.crl").write_bytes(crl)
    with Running("run", plant.site), closing(node.connect(plant.url, **ENGINEER, **laptop)) as client:
        assert client.ask("server_certificate") == signed + trusted[1]
    logged = fieldbridge("history", plant.site, "--audit").stdout
    for words in ("CreateSigningRequest: for a new key", "added to trusted/certs", "ApplyChanges"):
        assert any(words in line and "erik" in line for line in logged.splitlines()), logged
