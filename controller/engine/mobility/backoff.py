"""Leaving a target alone for a growing pause, after a UE could not be moved there."""

from typing import NamedTuple

from controller.engine.runtime.clock import Clock
from controller.model.plmn_tables import Action
from controller.sdk import Candidate
from controller.settings import Settings


class Failure(NamedTuple):
    """The latest of a run of failures to move one UE to one cell in one way."""

    cause: str
    pause_ms: int
    until_ms: int


class Backoff:
    """Remembers for each UE which targets have failed, and until when not to try them."""

    def __init__(self, clock: Clock, settings: Settings) -> None:
        self._clock = clock
        self._first_ms, self._longest_ms = settings.retry_pause_ms, settings.max_retry_pause_ms
        self._failures: dict[str, dict[tuple[str, Action], Failure]] = {}

    def latest(self, target: Candidate) -> Failure | None:
        failure = self._failures.get(target.ue.id, {}).get((target.cell.id, target.action))
        return failure if failure and self._is_recent(failure) else None

    def is_paused(self, target: Candidate) -> bool:
        return (
            failure := self.latest(target)
        ) is not None and self._clock.now_ms < failure.until_ms

    def failed(self, target: Candidate, cause: str) -> Failure:
        earlier = self.latest(target)
        pause_ms = min(2 * earlier.pause_ms if earlier else self._first_ms, self._longest_ms)
        known = self._failures.get(target.ue.id, {})
        self._failures[target.ue.id] = recent = {
            k: f for k, f in known.items() if self._is_recent(f)
        }
        failure = Failure(cause, pause_ms, self._clock.now_ms + pause_ms)
        recent[target.cell.id, target.action] = failure
        return failure

    def succeeded(self, target: Candidate) -> None:
        self._failures.get(target.ue.id, {}).pop((target.cell.id, target.action), None)

    def forget(self, ue_id: str) -> None:
        self._failures.pop(ue_id, None)

    def _is_recent(self, failure: Failure) -> bool:
        return self._clock.now_ms < failure.until_ms + 2 * self._longest_ms
