"""Keys and certificates for OPC UA, in the files that node-opcua takes."""

from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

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
