"""The login form's sessions: who gets one, what it allows, and when it ends."""

import pytest

from bridge.web import sessions
from bridge.web.logins import KEY_HEADER
from tests.operations.rig import LEAK, running
from tests.support.passwords import cheap_hash
from tests.web.test_access import as_user

USERS = f"users: {{anna: {{password_hash: '{cheap_hash('pw')}'}}, bo: {{password_hash: '{cheap_hash('pw')}'}}}}"
LOGIN = f"login: true, {USERS}"


async def log_in(client, name="anna", password="pw"):
    """The headers that the page then sends."""
    async with client.post("/api/login", json={"name": name, "password": password}) as response:
        assert response.status == 200, await response.text()
        return {"Cookie": response.headers["Set-Cookie"].partition(";")[0], KEY_HEADER: (await response.json())["key"]}


async def status(rig, headers, path="/page/overview", method="GET"):
    return (await rig.ask(path, method, headers=headers)).status


def audit(rig):
    return [(each.who, each.action, each.result, each.detail) for each in rig.core.writes.recent]


async def test_a_session_lasts_from_login_to_logout_and_both_are_recorded(serve):
    rig = await serve(LOGIN)
    session = await log_in(rig.client)
    assert await status(rig, session) == 200
    assert await status(rig, session | {"Cookie": session["Cookie"] + "x"}) == 401
    assert await status(rig, session, "/api/logout", "POST") == 200
    assert await status(rig, session) == 401
    assert audit(rig) == [("anna", "login", "done", ""), ("anna", "logout", "done", "")]
    assert (await (await rig.ask("/page/writes", **as_user("bo:pw"))).json())["writes"]["total"] == 0


async def test_the_cookie_is_kept_from_scripts_and_other_sites_and_another_origin_cannot_log_in_or_out(serve):
    rig = await serve(LOGIN)
    body = {"name": "anna", "password": "pw"}
    behind_tls = {"Origin": f"https://127.0.0.1:{rig.port}"}
    cookie = (await rig.ask("/api/login", "POST", json=body, headers=behind_tls)).cookies[f"fieldbridge-{rig.port}"]
    assert (cookie["httponly"], cookie["samesite"], cookie["secure"]) == (True, "Strict", True)
    session = await log_in(rig.client)
    for path in ("/api/login", "/api/logout", "/api/activity"):
        other = session | {"Origin": "http://127.0.0.1:1"}
        assert (await rig.ask(path, "POST", json=body, headers=other)).status == 403
    assert await status(rig, session) == 200


@pytest.mark.parametrize("mark", ["Upgrade-Insecure-Requests", "Sec-Fetch-Dest", KEY_HEADER])
async def test_a_browser_gets_the_form_and_never_the_basic_dialog(serve, mark):
    rig = await serve(LOGIN)
    assert [await status(rig, {mark: "1"}, path) for path in ("/", "/commission", "/static/main.js")] == [200] * 3
    refused = await rig.ask("/page/overview", headers={mark: "1"})
    assert refused.status == 401 and "Basic" not in refused.headers["WWW-Authenticate"]


async def test_polling_does_not_keep_a_session_and_use_does_so_only_up_to_its_longest_time(serve):
    rig = await serve(f"{LOGIN}, session_idle: 100, session_max: 300")
    idle = await log_in(rig.client, "anna")
    used = await log_in(rig.client, "bo")
    seen = []
    for _ in range(5):
        rig.time += 60
        await status(rig, {"Cookie": idle["Cookie"]}, "/api/activity", "POST")
        await status(rig, used, "/api/activity", "POST")
        seen.append((await status(rig, idle), await status(rig, used)))
    assert seen == [(200, 200), (401, 200), (401, 200), (401, 200), (401, 401)]
    assert [(who, detail.split()[3]) for who, _, _, detail in audit(rig)[2:]] == [("anna", "idle"), ("bo", "lasted")]


async def test_the_form_and_basic_share_one_throttle_which_spares_an_open_session(serve):
    rig = await serve(LOGIN)
    session = await log_in(rig.client)
    for name in ("anna", "my-password"):
        assert (await rig.ask("/api/login", "POST", json={"name": name, "password": "no"})).status == 401
    assert (await rig.ask("/api/points", **as_user("anna:nor this"))).status == 401
    assert (await rig.ask("/api/login", "POST", json={"name": "anna", "password": "pw"})).status == 429
    assert (await rig.ask("/api/points", **as_user("anna:pw"))).status == 429
    assert await status(rig, session) == 200
    assert [who for who, _, result, _ in audit(rig) if result == "not_allowed"] == ["anna", "anonymous", "anna"]


async def test_a_body_that_is_no_login_gets_a_message(serve):
    rig = await serve(LOGIN)
    for body in (
        b"",
        b"[]",
        b"\xff",
        b'{"name": 1, "password": 2}',
        b'{"name": "a", "password": "\\ud800"}',
        b"[" * 4000,
    ):
        assert (await rig.ask("/api/login", "POST", data=body)).status == 400, body
    assert (await rig.ask("/api/login", "POST", data=b" " * 5000)).status == 413


async def test_the_sessions_are_bounded_and_one_user_cannot_push_out_another(serve, monkeypatch):
    monkeypatch.setattr(sessions, "MAX_PER_USER", 2)
    rig = await serve(LOGIN)
    opened = [await log_in(rig.client, name) for name in ("bo", "anna", "anna", "anna")]
    assert [await status(rig, each) for each in opened] == [200, 401, 200, 200]
    monkeypatch.setattr(sessions, "MAX_SESSIONS", 3)
    opened.append(await log_in(rig.client, "bo"))
    assert [await status(rig, each) for each in opened] == [401, 401, 200, 200, 200]


async def test_a_reload_ends_the_sessions_of_a_removed_user_and_of_a_changed_password_for_good(serve):
    rig = await serve(LOGIN)
    opened = [await log_in(rig.client, name) for name in ("anna", "bo")]
    rig.reload(LOGIN)
    assert [await status(rig, each) for each in opened] == [200, 200]
    rig.reload(f"login: true, users: {{anna: {{password_hash: '{cheap_hash('new')}'}}}}")
    assert [row[3] for row in audit(rig)[2:]] == ["the password was changed", "the user was removed"]
    rig.reload(LOGIN)
    assert [await status(rig, each) for each in opened] == [401, 401]


async def test_a_session_has_its_users_present_role_and_its_cookie_alone_only_views(tmp_path):
    async with running(tmp_path, web="login: true") as rig:
        await rig.done("POST", "/api/login", {"name": "vera", "password": "sesame"}, user=None)
        session = await log_in(rig.client, "otto", "sesame")

        async def comment(headers):
            return (await rig.ask("POST", f"/api/alarms/{LEAK}/comment", {"comment": "Seen"}, None, headers))[0]

        await rig.wet()
        assert await comment(session) == 200
        assert await comment({"Cookie": session["Cookie"]}) == 403
        assert await comment({KEY_HEADER: session[KEY_HEADER]}) == 401
        assert await comment(session | {"Origin": "http://127.0.0.1:1"}) == 403
        await rig.reload(web="login: true", users={"otto": "viewer"})
        assert await comment(session) == 403
        async with rig.client.get("/api/stream", headers=session) as stream:
            await rig.done("POST", "/api/logout", user=None, headers=session)
            assert '"status": 401' in await stream.text()
