"""A field key sends a driver's entries, and does nothing else."""

from tests.support.client import bearer, ok, refused
from tests.support.events import close, enrol, shift


def person(api, token):
    return ok(api.get("/session", headers=bearer(token)))["person"]


def test_a_key_records_as_its_person_with_an_operators_rights_until_the_token_is_revoked(api):
    api.open()
    api.record(enrol())
    token = api.token("engineer", name="Wang")
    wang = person(api, token)
    key = wang["key"]
    api.record(shift(8), token=key)
    last = api.items("/v1/trials/t1/events")[-1]
    assert (last["recorded_by"], last["token_id"]) == ("Wang", wang["id"])
    refused(api.try_record(close(), token=key), 403, "role_too_low")
    assert token not in key and "key" not in person(api, key)

    refused(api.post("/session", headers=bearer(key)), 401, "invalid_token")
    refused(api.get("/v1/trials/t1/events", headers=bearer(key)), 401, "invalid_token")
    for altered in (key[:-2], key[:-1], "tf_", "tf_no"):
        refused(api.try_record(shift(1), token=altered), 401, "invalid_token")
    ok(api.delete(f"/v1/tokens/{wang['id']}"), 204)
    refused(api.try_record(shift(1), token=key), 401, "invalid_token")


def test_whoever_cannot_record_gets_no_key(api):
    assert "key" not in person(api, api.token("witness"))
