"""A site's own authority and a certificate near its end: the installed command, and node-opcua."""

from contextlib import closing
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from tests.interop.bacpy import eventually
from tests.interop.curl import problems
from tests.interop.opcua_client import NodeError
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

SERVER_STATE, RUNNING = "i=2259", 0
DAY = timedelta(days=1)


class Holder:
    """A key and its certificate: an authority's, or an application's as in Part 6, 6.2.2."""

    def __init__(self, name, issuer=None, *, authority=False, days=365):
        self.key, self.word, self.uri = rsa.generate_private_key(65537, 2048), name, f"urn:example:{name}"
        self.name = x509.Name.from_rfc4514_string(f"CN={name},O=Example")
        issuer, public, now = issuer or self, self.key.public_key(), datetime.now(UTC)
        usage = x509.KeyUsage(True, *[not authority] * 3, False, issuer is self or authority, authority, False, False)
        draft = (
            x509.CertificateBuilder(issuer.name, self.name, public, x509.random_serial_number())
            .not_valid_before(now - DAY)
            .not_valid_after(now + days * DAY)
            .add_extension(x509.BasicConstraints(authority, None), True)
            .add_extension(usage, True)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(public), False)
            .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(issuer.key.public_key()), False)
        )
        if not authority:
            names = [x509.UniformResourceIdentifier(self.uri), x509.IPAddress(ip_address("127.0.0.1"))]
            purposes = [x509.ExtendedKeyUsageOID.SERVER_AUTH, x509.ExtendedKeyUsageOID.CLIENT_AUTH]
            draft = draft.add_extension(x509.SubjectAlternativeName(names), False)
            draft = draft.add_extension(x509.ExtendedKeyUsage(purposes), False)
        self.certificate = draft.sign(issuer.key, hashes.SHA256())

    def save(self, stem):
        """As node-opcua takes an identity."""
        certificate, key = stem.with_suffix(".pem"), stem.with_suffix(".key")
        certificate.write_bytes(self.certificate.public_bytes(Encoding.PEM))
        key.touch(0o600)
        key.write_bytes(self.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
        return {"certificateFile": certificate, "privateKeyFile": key, "applicationUri": self.uri}

    def revoking(self, holder):
        now = datetime.now(UTC)
        entry = x509.RevokedCertificateBuilder(holder.certificate.serial_number, now - DAY).build()
        return x509.CertificateRevocationListBuilder(self.name, now - DAY, now + DAY, [], [entry]).sign(
            self.key, hashes.SHA256()
        )


def test_a_chain_lets_its_clients_in_until_a_list_revokes_them_or_their_issuer(tmp_path, node):
    root = Holder("root", authority=True)
    plant = Holder("plant", root, authority=True)
    desk, laptop = Holder("desk", plant), Holder("laptop", plant)
    url = f"opc.tcp://127.0.0.1:{free_port()}"

    def file(name, signed):
        # Whole or not at all: half a list would shut out every client of an authority.
        (draft := tmp_path / "draft").write_bytes(signed.public_bytes(Encoding.DER))
        draft.rename(tmp_path / "state/pki" / name)

    def connect(holder):
        return node.connect(url, mode="SignAndEncrypt", identity=holder.save(tmp_path / holder.word))

    def assert_refused(holder, cause):
        with pytest.raises(NodeError, match="rejected by server"):
            connect(holder)
        # node-opcua does not pass the server's reason on.
        eventually(lambda: any(holder.word in line and cause in line for line in gateway.log))

    with Running("run", write_site(tmp_path, f"opcua: {{endpoint: '{url}'}}")) as gateway:
        file("issuers/certs/plant.der", plant.certificate)
        assert_refused(desk, "not trusted")  # An issuer completes a chain, and is not itself trusted.
        file("trusted/certs/root.der", root.certificate)
        at_desk, at_laptop = connect(desk), connect(laptop)
        assert at_laptop.read(SERVER_STATE)["value"] == RUNNING

        file("issuers/crl/plant.crl", plant.revoking(laptop))
        at_laptop.wait_for("connection_lost")
        assert_refused(laptop, "revoked")
        assert at_desk.read(SERVER_STATE)["value"] == RUNNING and at_desk.happenings == []

        file("trusted/crl/root.crl", root.revoking(plant))
        assert_refused(desk, "revoked")
        node.close_connections()


@pytest.mark.parametrize(("days", "warned"), [(59, True), (61, False)])
def test_the_last_60_days_of_the_gateways_certificate_are_warned_of_and_still_served(tmp_path, node, days, warned):
    own, desk = Holder("gateway", days=days), Holder("desk")
    own.save(tmp_path / "own")
    identity, url, web = desk.save(tmp_path / "desk"), f"opc.tcp://127.0.0.1:{free_port()}", free_port()
    text = f"""
        opcua: {{endpoint: "{url}", certificate: own.pem, private_key: own.key}}
        web: {{listen: "127.0.0.1:{web}"}}
    """
    site = write_site(tmp_path, text)
    assert fieldbridge("trust", site, identity["certificateFile"]).returncode == 0
    with Running("run", site) as gateway:
        with closing(node.connect(url, mode="SignAndEncrypt", identity=identity)) as client:
            assert client.read("i=2255")["value"][1] == own.uri  # NamespaceArray
        shown = problems(web)
    last_day = f"{own.certificate.not_valid_after_utc:%Y-%m-%d}"
    for lines in (shown, gateway.log):
        assert any("own.pem" in line and "expires" in line and last_day in line for line in lines) == warned, lines
