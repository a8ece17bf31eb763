"""Who may register with an SNPN. It depends on the subscription alone."""

from controller.sdk import (
    Access,
    Rejection,
    SnpnId,
    SnpnSubscription,
    SubscriptionStatus,
    clock_ms_of,
)

NO_SUITABLE_CELLS = 15


def stands(subscription: SnpnSubscription | None, now_ms: int) -> bool:
    """Whether it exists, and has been neither stopped nor outlived."""
    active = subscription is not None and subscription.status is SubscriptionStatus.ACTIVE
    return active and not _expired(subscription, now_ms)


def refusal(
    subscription: SnpnSubscription | None, snpn: SnpnId, access: Access, now_ms: int
) -> Rejection | None:
    # Another network may use the same self-assigned NID, so the UE must not give it up for good.
    for_good = 74 if snpn.self_assigned else 75
    if subscription is None:
        return Rejection(for_good, f"the UE has no subscription in {snpn}")
    if subscription.status is SubscriptionStatus.REVOKED:
        return Rejection(for_good, "the subscription is revoked")
    if _expired(subscription, now_ms):
        return Rejection(for_good, f"the subscription expired at {subscription.valid_until}")
    if subscription.status is SubscriptionStatus.SUSPENDED:
        return Rejection(74, "the subscription is suspended")
    if subscription.valid_from and now_ms < clock_ms_of(subscription.valid_from):
        return Rejection(74, f"the subscription is valid only from {subscription.valid_from}")
    if access not in subscription.accesses:
        cause = 72 if access is Access.NON_3GPP else NO_SUITABLE_CELLS
        return Rejection(cause, f"the subscription does not include {access} access")
    return None


def _expired(subscription: SnpnSubscription | None, now_ms: int) -> bool:
    until = subscription.valid_until if subscription else None
    return until is not None and clock_ms_of(until) <= now_ms
