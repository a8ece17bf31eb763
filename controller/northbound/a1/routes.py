"""The routes of O-RAN A1-P v2."""

import re
from typing import Any

from pydantic import JsonValue, RootModel

from controller.engine.hosting.host import XAppHost
from controller.model import edits
from controller.model.errors import Conflict, Invalid, Mistake, NotFound, parse, quoted
from controller.model.network import Network
from controller.model.policies import Policy, PolicyStatus
from controller.model.resource import Value
from controller.northbound.a1.notifications import Notifier
from controller.northbound.http.routing import Call, Routes
from controller.northbound.http.writes import write
from controller.sdk import XApp

routes = Routes("A1 policies")

_TYPES = "/A1-P/v2/policytypes"
_POLICY = f"{_TYPES}/{{type}}/policies/{{id}}"


class Ids(RootModel[list[str]]):
    """The ids of policies, or of their types."""


class PolicyBody(RootModel[dict[str, JsonValue]]):
    """It must fit the `policySchema` of its type."""


class PolicyType(Value):
    """The JSON schemas of a type's policies and of their status."""

    policySchema: dict[str, Any]
    statusSchema: dict[str, Any]


class Destination(Value):
    """The query of a policy's PUT."""

    notificationDestination: str | None = None
    """Where changes of status are POSTed. Its host must be in `a1_notification_hosts`."""


@routes.add("GET", _TYPES)
async def list_types(call: Call, host: XAppHost) -> Ids:
    """List the policy types"""
    return Ids(sorted(host.policy_types()))


@routes.add("GET", f"{_TYPES}/{{type}}")
async def read_type(call: Call, host: XAppHost) -> PolicyType:
    """Read one policy type"""
    schema = _type(call, host)[1].model_json_schema()
    return PolicyType(policySchema=schema, statusSchema=PolicyStatus.model_json_schema())


@routes.add("GET", f"{_TYPES}/{{type}}/policies")
async def list_policies(call: Call, host: XAppHost) -> Ids:
    """List the policies of a type"""
    type_id, policies = _type(call, host)[0], call.configuration.network.policies
    return Ids(sorted(each.id for each in policies.values() if each.type == type_id))


@routes.add("PUT", _POLICY)
async def put_policy(
    call: Call, query: Destination, body: PolicyBody, host: XAppHost, notifier: Notifier
) -> PolicyBody:
    """Create or update a policy"""
    type_id, model = _type(call, host)
    parse(model, body.root)
    if not re.fullmatch("[ -~]{1,200}", call.key):
        raise Invalid("a policy's id is up to 200 printable ASCII characters")
    if (to := query.notificationDestination) and not notifier.may_send_to(to):
        message = f"{quoted(to)} is no http(s) URL on a host in the setting a1_notification_hosts"
        raise Invalid([Mistake("notificationDestination", message)])
    policy = Policy(type=type_id, id=call.key, body=body.root, notification_destination=to or None)

    def added(network: Network) -> edits.Edit:
        for other in network.policies.values():
            if (other.type, other.body) == (type_id, policy.body) and other.id != policy.id:
                raise Conflict(f"policy {quoted(other.id)} is identical; keep to that one")
        return edits.put(network, "policies", policy)

    if any(change.before is None for change in (await write(call, added)).changes):
        call.status, call.headers["Location"] = 201, call.request.rel_url.raw_path
    await notifier.take_as_known(policy)
    return body


@routes.add("GET", _POLICY)
async def read_policy(call: Call) -> PolicyBody:
    """Read one policy"""
    return PolicyBody(_policy(call).body)


@routes.add("DELETE", _POLICY)
async def delete_policy(call: Call) -> None:
    """Delete a policy"""
    key = _policy(call).key
    await write(call, lambda network: edits.delete(network, "policies", key))


@routes.add("GET", f"{_POLICY}/status", sparse=True)
async def read_status(call: Call, notifier: Notifier) -> PolicyStatus:
    """Ask whether a policy is enforced"""
    return await notifier.status_of(_policy(call))


def _type(call: Call, host: XAppHost) -> tuple[str, Any]:
    type_id = call.request.match_info["type"]
    if (xapp := host.policy_types().get(type_id)) is None:
        raise NotFound(f"there is no policy type {quoted(type_id)}; {_TYPES} lists them")
    return type_id, (xapp.code or XApp).policy_types[type_id]


def _policy(call: Call) -> Policy:
    key = f"{call.request.match_info['type']}:{call.key}"
    if (policy := call.configuration.network.policies.get(key)) is None:
        raise NotFound(f"there is no policy {quoted(call.key)} of this type")
    return policy
