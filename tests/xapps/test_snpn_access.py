import json
from datetime import datetime

import pytest

from controller.e2 import v1 as pb
from controller.model.decisions import time_of
from tests.networks import CAMPUS, FACTORY, HOMEMADE, LAB, STRANGER, SUPI, WEST, YARD, venue
from tests.rig import ranctl
from tests.rig.cluster import until
from tests.rig.visitors import nas, reject

MINUTE = 60_000
T3247, ACCEPT = 60 * MINUTE, nas(pb.NAS_EVENT_ACCEPT)
OFF, NEW_ENTRY = nas(pb.NAS_EVENT_SWITCHED_OFF, snpn=""), nas(pb.NAS_EVENT_ENTRY_CHANGED)
WIFI = pb.ACCESS_NON_3GPP
SUBSCRIPTION = f"/snpn-subscriptions/{FACTORY}:{SUPI}"


@pytest.fixture
def scene(start, field):
    async def scene(**settings):
        limits = {"max_attempts": 3, "max_invalid": 3}
        controller = await start(venue(snpn_access=limits | settings))
        nodes = await field(controller)
        return controller.api, nodes, await nodes.connect(CAMPUS, supi=SUPI)

    return scene


async def play(field, ue, *happenings):
    for each in happenings:
        await (field.skip(each) if isinstance(each, int) else field.tell(ue, each))


async def record(api):
    """For each access: open, closed for a while, or closed; its two counters; then the areas."""
    statuses = [
        each for each in (await api.get(f"/devices/{SUPI}"))["access"] if each["snpn"] == FACTORY
    ]
    sides = [
        f"{'open' if each['allowed'] else 'later' if each['retry_at'] else 'never'} "
        f"{each['attempt_counter']} {each['entry_invalid_counter']}"
        for each in statuses
    ]
    return " | ".join([*sides, *map(str, statuses[0]["forbidden_tacs"])])


ROWS = {
    **{
        f"protected {cause or 'authentication reject'}": (
            [reject(cause, True), T3247],
            "never 0 3 | never 0 3",
        )
        for cause in (3, 6, 7, 0)
    },
    **{
        f"unprotected {cause or 'authentication reject'}": (
            [reject(cause)],
            "open 0 1 | open 0 0 | 31",
        )
        for cause in (3, 6, 7, 0)
    },
    "unprotected 3 over non-3GPP": ([reject(3, access=WIFI)], "open 0 0 | open 0 1"),
    "unprotected 3 at the maximum": ([*[reject(3)] * 4, T3247], "never 0 3 | open 0 0"),
    **{
        f"protected {n}": ([reject(n, True), reject(n), T3247], "open 0 0 | open 0 0 | 31")
        for n in (12, 13, 15)
    },
    "unprotected 12": ([reject(12)], "open 0 0 | open 0 0 | 31"),
    "unprotected 12 and T3247": ([reject(12), T3247], "open 0 0 | open 0 0"),
    "protected 72": ([reject(72, True, WIFI)], "open 0 0 | never 3 0"),
    "unprotected 72": ([reject(72, access=WIFI)], "open 0 0 | later 1 0"),
    "unprotected 72 and T3247": ([reject(72, access=WIFI), T3247], "open 0 0 | open 1 0"),
    "protected 74": ([reject(74, True), 59 * MINUTE], "later 3 0 | later 3 0"),
    "protected 74 and an hour": ([reject(74, True), 60 * MINUTE], "open 3 0 | open 3 0"),
    "unprotected 74": ([reject(74), 14 * MINUTE], "later 1 0 | open 0 0 | 31"),
    "unprotected 74 and its shorter T3247": ([reject(74), 30 * MINUTE], "open 1 0 | open 0 0"),
    "unprotected 74 to the maximum": ([*[reject(74)] * 4, 59 * MINUTE], "later 3 0 | open 0 0"),
    "one forged 75": ([reject(75), 29 * MINUTE], "later 1 0 | open 0 0 | 31"),
    "one forged 75 and T3247": ([reject(75), T3247], "open 1 0 | open 0 0"),
    "three forged 75": ([reject(75), T3247] * 3, "never 3 0 | open 0 0"),
    "protected 75": ([reject(75, True), reject(12), T3247], "never 3 0 | never 3 0"),
    "75 from outside an SNPN": (
        [ACCEPT, reject(75, True, cell=WEST), reject(75, snpn="")],
        "open 0 0 | open 0 0",
    ),
    "accept": ([reject(75, True), reject(3, True), ACCEPT], "open 0 0 | never 3 3"),
    "switch-off below the maximum": ([reject(75, access=WIFI), OFF], "open 0 0 | open 1 0"),
    "switch-off at the maximum": ([reject(75, True), OFF], "never 3 0 | never 3 0"),
    "switch-off after 74 and 3": ([reject(74, True), reject(3, True), OFF], "open 3 3 | open 3 3"),
    "an area and a switch-off": ([reject(15, True), OFF], "open 0 0 | open 0 0"),
    "an accept from one of two areas": (
        [reject(15, True), reject(15, True, cell=YARD), ACCEPT],
        "open 0 0 | open 0 0 | 32",
    ),
    "an area and a registration in it": (
        [reject(15, True), pb.RegistrationRequest(supi=SUPI, cell=CAMPUS)],
        "open 0 0 | open 0 0",
    ),
    "an area and an accept over non-3GPP": (
        [reject(15, True), nas(pb.NAS_EVENT_ACCEPT, access=WIFI)],
        "open 0 0 | open 0 0 | 31",
    ),
    "an area and 11 hours": ([reject(15, True), 11 * 60 * MINUTE], "open 0 0 | open 0 0 | 31"),
    "an area and 12 hours": ([reject(15, True), 12 * 60 * MINUTE], "open 0 0 | open 0 0"),
    "one report sent three times": (
        [*[reject(75, report_id="a")] * 3, T3247],
        "open 1 0 | open 0 0",
    ),
    "three reports": ([reject(75, report_id=each) for each in "abc"], "never 3 0 | open 0 0 | 31"),
    "a reject sent again after an accept and a switch-off": (
        [reject(75, True, report_id="a"), ACCEPT, OFF, reject(75, True, report_id="a")],
        "open 0 0 | never 3 0",
    ),
    "a new entry": (
        [reject(75, True), reject(3, True), reject(12, True), NEW_ENTRY],
        "open 0 0 | open 0 0",
    ),
}


@pytest.mark.parametrize(("happenings", "expected"), ROWS.values(), ids=ROWS)
async def test_each_row_of_the_access_record(scene, happenings, expected):
    api, field, ue = await scene()
    await play(field, ue, *happenings)
    assert await record(api) == expected


async def test_with_wait_the_entry_is_invalid_until_t3247_expires(scene):
    api, field, ue = await scene(wait=True)
    await play(field, ue, reject(3))
    assert await record(api) == "later 0 1 | open 0 0 | 31"
    await play(field, ue, T3247)
    assert await record(api) == "open 0 1 | open 0 0"


async def test_a_setting_keeps_a_bar_through_a_new_entry(scene):
    api, field, ue = await scene(keep_bar_on_entry_change=True)
    await play(field, ue, reject(75, True), NEW_ENTRY)
    assert await record(api) == "never 0 0 | never 0 0"


@pytest.mark.parametrize("then", [T3247, OFF, NEW_ENTRY], ids=["T3247", "off", "new entry"])
@pytest.mark.parametrize("forged", [74, 75])
async def test_a_forged_reject_does_not_weaken_a_kept_bar(scene, forged, then):
    api, field, ue = await scene(keep_bar_on_entry_change=True)
    await play(field, ue, reject(75, True), NEW_ENTRY, reject(forged), then)
    assert (await record(api)).startswith("never")


@pytest.mark.parametrize("cause", [3, 75])
async def test_higher_maxima_do_not_put_a_protected_bar_in_doubt(scene, cause):
    api, field, ue = await scene()
    await play(field, ue, reject(cause, True))
    await api.ok(
        "PATCH", "/xapps/snpn_access", {"settings": {"max_attempts": 10, "max_invalid": 10}}
    )
    await play(field, ue, reject(cause), T3247)
    assert (await record(api)).startswith("never")


async def test_a_repeated_report_is_answered_again_and_raises_no_alarm(scene):
    api, field, ue = await scene()
    report = reject(75, supi=STRANGER, report_id="a")
    await play(field, ue, pb.RegistrationRequest(supi=STRANGER, cell=CAMPUS), report, report)
    assert (len(field.sent(pb.RetryAdvice)), await api.items("/alarms")) == (2, [])


async def test_granting_an_access_ends_what_its_lack_caused(scene):
    api, field, ue = await scene()
    await api.ok("PUT", SUBSCRIPTION, {"accesses": ["non_3gpp"]})
    await play(field, ue, pb.RegistrationRequest(supi=SUPI, cell=CAMPUS), reject(15, True))
    assert not (await api.check(YARD, CAMPUS, ue=ue.id))["allowed"]
    await api.ok("PUT", SUBSCRIPTION, {"accesses": ["3gpp", "non_3gpp"]})
    await field.run(100)
    assert await record(api) == "open 0 0 | open 0 0"
    assert (await api.check(YARD, CAMPUS, ue=ue.id))["allowed"]


async def test_the_ue_is_told_when_to_retry_and_t3247_is_not_restarted(scene):
    api, field, ue = await scene()
    await play(field, ue, reject(75), 10 * MINUTE, reject(75))
    first, second = (each.accesses[0].retry_in_ms for each in field.sent(pb.RetryAdvice))
    assert 30 * MINUTE <= first <= 60 * MINUTE
    assert first - second == 10 * MINUTE + 200
    asked = await ranctl("why", SUPI, "--url", api.url)
    assert "permanently forbidden (counter 2); it may try again at" in asked.out
    await field.skip(second)
    assert field.sent(pb.RetryAdvice)[-1].accesses[0].allowed


async def test_clearing_by_a_short_id_shows_what_is_left(scene):
    api, field, ue = await scene()
    await play(field, ue, reject(75, True))
    cleared = await ranctl("why", ue.id.lstrip("0"), "--clear", "--json", "--url", api.url)
    assert json.loads(cleared.out)["access"][0]["allowed"]


@pytest.mark.parametrize("by", ["operator", "reinstating", "creating"])
async def test_everything_is_cleared(scene, by):
    api, field, ue = await scene()
    await play(field, ue, reject(75, True), reject(12, True))
    if by == "operator":
        await api.ok("DELETE", f"/devices/{ue.id}/access-records")
    else:
        await api.ok(
            *(
                ("PUT", SUBSCRIPTION, {"status": "suspended"})
                if by == "reinstating"
                else ("DELETE", SUBSCRIPTION)
            )
        )
        await field.run(100)
        await api.ok("PUT", SUBSCRIPTION, {"accesses": ["3gpp", "non_3gpp"]})
    await field.run(100)
    assert await record(api) == "open 0 0 | open 0 0"
    assert field.sent(pb.RetryAdvice)[-1].accesses[0].allowed


@pytest.mark.parametrize(
    ("subscription", "request_fields", "cause"),
    [
        ({}, {}, None),
        ({}, {"supi": STRANGER}, 75),
        ({}, {"supi": STRANGER, "cell": LAB}, 74),
        ({}, {"supi": STRANGER, "cell": WEST}, None),
        ({"status": "revoked"}, {}, 75),
        ({"valid_until": "2001-01-01"}, {}, 75),
        ({"status": "suspended"}, {}, 74),
        ({"valid_from": "2999-01-01T00:00Z"}, {}, 74),
        ({}, {"access": WIFI}, 72),
    ],
)
async def test_admission_depends_on_the_subscription_alone(
    scene, subscription, request_fields, cause
):
    api, field, ue = await scene()
    await api.ok("PUT", SUBSCRIPTION, subscription)
    request = pb.RegistrationRequest(**{"supi": SUPI, "cell": CAMPUS} | request_fields)
    await play(field, ue, reject(75, True), request)
    answers = field.sent(pb.RegistrationAccept | pb.RegistrationReject)
    assert answers == [pb.RegistrationReject(cause=cause) if cause else pb.RegistrationAccept()]


@pytest.mark.parametrize("ending", ["removal", "expiry"])
async def test_ending_a_subscription_ends_its_registration(scene, ending):
    api, field, ue = await scene()
    await api.ok(
        "PUT", SUBSCRIPTION, {"valid_until": time_of(field.wire.agent.now_ms + MINUTE).isoformat()}
    )
    await play(field, ue, pb.RegistrationRequest(supi=SUPI, cell=CAMPUS), reject(22), reject(75))
    if ending == "removal":
        await api.ok("DELETE", SUBSCRIPTION)
    await field.skip(MINUTE if ending == "expiry" else 0)
    assert field.command("factory DeregistrationRequest").cause == 75


async def test_ending_a_subscription_ends_its_sessions_and_allows_no_more(scene):
    api, field, ue = await scene()
    internet = pb.SessionRequest(
        session_id=2, dnn="internet", user_plane_node="ransim-upf", flows=[{}]
    )
    await play(field, ue, pb.RegistrationRequest(supi=SUPI, cell=CAMPUS), internet)
    assert field.ran.user_plane.holds(ue.id)
    await api.ok("PUT", SUBSCRIPTION, {"status": "revoked"})
    await play(field, ue, 0, internet)
    assert not field.ran.user_plane.holds(ue.id)
    assert field.command("factory SessionReject").cause == 29


@pytest.mark.parametrize("elsewhere", [LAB, WEST])
async def test_ending_a_subscription_spares_a_ue_that_has_registered_elsewhere(scene, elsewhere):
    api, field, ue = await scene()
    await play(field, ue, *(pb.RegistrationRequest(supi=SUPI, cell=c) for c in (CAMPUS, elsewhere)))
    await api.ok("DELETE", SUBSCRIPTION)
    await field.run(100)
    assert (len(field.sent(pb.RegistrationAccept)), field.sent(pb.DeregistrationRequest)) == (2, [])


async def test_the_controllers_own_rejects_on_both_accesses_raise_no_alarm(scene):
    api, field, ue = await scene()
    accesses = (pb.ACCESS_3GPP, WIFI)
    requests = [pb.RegistrationRequest(supi=STRANGER, cell=CAMPUS, access=a) for a in accesses]
    await play(field, ue, *requests, *(reject(75, access=a, supi=STRANGER) for a in accesses))
    assert (len(field.sent(pb.RegistrationReject)), await api.items("/alarms")) == (2, [])


async def test_the_reject_for_a_database_that_is_away_raises_no_alarm(scene, tmp_path):
    api, field, ue = await scene()
    away = (tmp_path / "ranctl.db").rename(tmp_path / "away")
    await play(field, ue, pb.RegistrationRequest(supi=SUPI, cell=CAMPUS), reject(22))
    away.rename(tmp_path / "ranctl.db")
    await until(lambda: api.decisions(kind="registration"))
    assert (field.command("factory RegistrationReject").cause, await api.items("/alarms")) == (
        22,
        [],
    )


async def test_a_handover_stays_in_its_snpn_and_out_of_forbidden_areas(scene):
    api, field, ue = await scene()
    for source, target, allowed in [
        (CAMPUS, YARD, True),
        (CAMPUS, LAB, False),
        (CAMPUS, WEST, False),
        (WEST, LAB, False),
    ]:
        assert (await api.check(source, target))["allowed"] == allowed
    await play(field, ue, reject(12, cell=YARD))
    assert (
        "tracking area 32 is forbidden"
        in (await api.check(CAMPUS, YARD, ue=ue.id))["reasons"][-1]["message"]
    )


async def test_only_a_reject_that_the_controller_did_not_issue_raises_the_alarm(scene):
    api, field, ue = await scene()
    stranger, fake = await field.connect(CAMPUS, supi=STRANGER), "999-42-0000000FF"
    await play(
        field,
        stranger,
        pb.RegistrationRequest(supi=STRANGER, cell=CAMPUS),
        reject(75, supi=STRANGER),
    )
    await play(field, ue, reject(3, True))
    assert await api.items("/alarms") == []
    await play(field, ue, reject(75, cell=fake), reject(75, cell=fake))
    await play(field, stranger, reject(75, supi=STRANGER, cell=fake))
    (alarm,) = await api.items("/alarms")
    assert (alarm["kind"], alarm["subject"], alarm["affected_ues"]) == (
        "suspected_false_base_station",
        fake,
        2,
    )
    await api.ok("DELETE", f"/alarms/{alarm['id']}")
    events = await api.events(3, topics="alarm")
    assert [(each["type"], each["data"]["affected_ues"]) for each in events] == [
        ("alarm.raised", 1),
        ("alarm.raised", 2),
        ("alarm.cleared", 2),
    ]


async def test_subscriptions_are_addressed_in_any_case_and_a_date_lasts_its_whole_day(scene):
    api, _, _ = await scene()
    path = f"/snpn-subscriptions/{HOMEMADE.lower()}:001019000000002"
    saved = await api.ok("PUT", path, {"valid_until": "2030-01-31"})
    assert (saved["supi"], datetime.fromisoformat(saved["valid_until"]).day) == (STRANGER, 1)
    assert await api.items("/snpn-subscriptions", supi=STRANGER) == [saved]
    assert (
        "is not a time" in (await api.call("PUT", path, {"valid_from": 45000})).errors["valid_from"]
    )


async def test_a_device_with_a_clean_record_is_forgotten_after_a_day(start, field):
    controller = await start(venue() | {"ladns": [], "ladn_subscriptions": []})
    api, nodes = controller.api, await field(controller)
    stranger, barred = await nodes.connect(CAMPUS), await nodes.connect(CAMPUS)
    await play(nodes, stranger, pb.RegistrationRequest(supi=STRANGER, cell=CAMPUS))
    await play(nodes, barred, reject(75, True))
    assert "no subscription" in (await api.get(f"/devices/{STRANGER}"))["access"][0]["reason"]
    await nodes.skip(24 * 60 * MINUTE)
    assert (await api.call("GET", f"/devices/{STRANGER}")).status == 404
    assert (await api.get(f"/devices/{SUPI}"))["access"][0]["update_status"] == "5U3"
