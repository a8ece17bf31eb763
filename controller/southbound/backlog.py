"""How far the controller has fallen behind one agent's stream."""

_DRIFT = 0.001  # Ten times what two crystals drift apart by.


class Backlog:
    """Estimates a frame's age. The clocks are unrelated, so the quickest lately counts as fresh."""

    def __init__(self) -> None:
        self._least_ms = float("inf")
        self._latest_ms = 0

    def age_ms(self, sent_ms: int, now_ms: int) -> float:
        forgiven_ms = (now_ms - self._latest_ms) * _DRIFT
        self._least_ms, self._latest_ms = (
            min(self._least_ms + forgiven_ms, now_ms - sent_ms),
            now_ms,
        )
        return now_ms - sent_ms - self._least_ms
