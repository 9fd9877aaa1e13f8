"""The site's users, and what the users of release 1 become."""

import pytest

from bridge.core.refusal import Caller, Role
from bridge.schema.parsing.problems import FileError
from bridge.schema.site.web import password_hashes, roles
from tests.support.passwords import cheap_hash
from tests.support.sites import site_of

USER = f"password_hash: '{cheap_hash('sesame')}'"


def test_the_sites_users_get_both_doors_and_released_users_no_new_right(tmp_path):
    site = site_of(
        tmp_path,
        f"""
        users: {{vera: {{{USER}}}, otto: {{{USER}, role: Operator}}, erin: {{{USER}, role: engineer}}}}
        opcua: {{anonymous: deny, users: {{scada: {{{USER}, access: write}}}}}}
        web: {{users: {{wendy: {{{USER}}}}}}}
        """,
    )
    assert {name: (user.role, user.access) for name, user in site.opcua.users.items()} == {
        "scada": ("viewer", "write"),
        "vera": ("viewer", "read"),
        "otto": ("operator", "write"),
        "erin": ("engineer", "write"),
    }
    assert set(password_hashes(site.web, site.opcua)) == {"scada", "wendy", "vera", "otto", "erin"}
    assert roles(site.web) == {"otto": "operator", "erin": "engineer"}
    assert not Caller("scada", "OPC UA", may_write=True, role=site.opcua.users["scada"].role).has_role(Role.OPERATOR)


def test_the_sites_users_alone_are_enough_for_servers_that_need_a_login(tmp_path):
    site = site_of(tmp_path, f"users: {{vera: {{{USER}}}}}\nopcua: {{anonymous: deny}}\nweb: {{login: true}}")
    assert site.warnings == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"users: {{anna: {{{USER}, role: operater}}}}", 'site.yaml:1: .*"operator"'),
        (f"users: {{anna: {{{USER}, access: write}}}}", "site.yaml:1: .*access"),
        ("users: {anna: {password_hash: sesame}}", "site.yaml:1: .*this is not a hash"),
        (f"users: {{Anonymous: {{{USER}}}}}", "cannot be a user's name"),
        (f"users: {{anna: {{{USER}}}}}\nopcua: {{users: {{anna: {{{USER}}}}}}}", "site.yaml:2: .*under both"),
        (f"users: {{anna: {{{USER}}}}}\nweb: {{users: {{anna: {{{USER}}}}}}}", "site.yaml:2: .*under both"),
    ],
)
def test_a_mistake_is_reported_at_its_line(tmp_path, text, said):
    with pytest.raises(FileError, match=said) as error:
        site_of(tmp_path, text)
    assert "sesame" not in str(error.value)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("users: {anna: {password_hash: '...'}}", "cannot log in yet"),
        (f"users: {{anna: {{{USER}, role: operator}}}}\nweb: {{listen: '0.0.0.0:80', login: false}}", "in clear"),
    ],
)
def test_warnings(tmp_path, text, said):
    (warning,) = site_of(tmp_path, text).warnings
    assert said in warning.message
