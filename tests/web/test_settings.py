import pytest

from bridge.schema.parsing.problems import FileError
from tests.support.passwords import cheap_hash
from tests.support.sites import site_of

USER = f"users: {{anna: {{password_hash: '{cheap_hash('secret')}'}}}}"


def errors(folder, text):
    with pytest.raises(FileError) as refusal:
        site_of(folder, text)
    return [str(problem) for problem in refusal.value.problems if not problem.warning]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("8081", "127.0.0.1:8081"),
        ("LocalHost:80", "127.0.0.1:80"),
        ("'[::1]:8080'", "[::1]:8080"),
        ("", "127.0.0.1:8080"),
    ],
)
def test_loopback_needs_no_login(tmp_path, written, meant):
    web = site_of(tmp_path, f"web:\n  listen: {written}").web
    assert (web.listen, web.needs_login) == (meant, False)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("listen: 127.0.0.1", "an address and a port"),
        ("listen: http://127.0.0.1:80", "an address and a port"),
        ("listen: 127.0.0.1:70000", "from 1 to 65535"),
        ("listen: gateway:80", "no IP address"),
        ("hosts: ['*']", "no host name"),
        ("hosts: gateway:8080", "with no port"),
        ("tls: {certificate: a.pem}", '"key"'),
    ],
)
def test_an_error_is_named_at_its_line(tmp_path, line, said):
    (error,) = errors(tmp_path, f"web:\n  {line}")
    assert "site.yaml:2" in error and said in error


@pytest.mark.parametrize("line", ["listen: 0.0.0.0:8080", "listen: '[::]:8080'", "listen: 192.0.2.1:80", "login: true"])
def test_a_login_without_users_is_refused(tmp_path, line):
    (error,) = errors(tmp_path, f"web:\n  {line}")
    assert "site.yaml:2" in error and "web.users" in error


def test_a_password_in_clear_is_one_error_and_is_not_repeated(tmp_path):
    (error,) = errors(tmp_path, "web: {listen: 0.0.0.0:80, users: {anna: {password_hash: hunter2}}}")
    assert "fieldbridge password" in error and "hunter2" not in error


@pytest.mark.parametrize(
    "text", [f"web: {{listen: 0.0.0.0:80, {USER}}}", f"web: {{listen: 0.0.0.0:80}}\nopcua: {{{USER}}}"]
)
def test_users_of_either_section_will_do_but_without_tls_get_a_warning(tmp_path, text):
    site = site_of(tmp_path, text)
    assert site.web.needs_login and any("web.tls" in str(warning) for warning in site.warnings)


def test_the_site_file_can_waive_the_login(tmp_path):
    assert not site_of(tmp_path, "web: {listen: 0.0.0.0:80, login: false}").web.needs_login
