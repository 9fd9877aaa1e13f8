"""A site's own authority and a certificate near its end: the installed command, and node-opcua."""

from contextlib import closing

import pytest
from cryptography.hazmat.primitives.serialization import Encoding

from tests.interop.bacpy import eventually
from tests.interop.certificates import Holder
from tests.interop.curl import problems
from tests.interop.opcua_client import NodeError
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

SERVER_STATE, RUNNING = "i=2259", 0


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
