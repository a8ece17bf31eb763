"""What operators can set."""

from typing import Self

from pydantic import BaseModel, Field, model_validator

_MINUTE_MS = 60_000
_DAY_MS = 24 * 60 * _MINUTE_MS


class Settings(BaseModel, use_attribute_docstrings=True):
    max_attempts: int = Field(5, ge=1, le=10)
    """The maximum of each attempt counter."""
    max_invalid: int = Field(5, ge=1, le=10)
    """The maximum of each entry-invalid counter."""
    t3247_min_ms: int = Field(30 * _MINUTE_MS, ge=1, le=_DAY_MS)
    t3247_max_ms: int = Field(60 * _MINUTE_MS, ge=1, le=_DAY_MS)
    t3247_after_74_min_ms: int = Field(15 * _MINUTE_MS, ge=1, le=_DAY_MS)
    t3247_after_74_max_ms: int = Field(30 * _MINUTE_MS, ge=1, le=_DAY_MS)
    wait: bool = False
    """After an unprotected #3, #6 or #7, wait for T3247 instead of trying another area."""
    keep_bar_on_entry_change: bool = False
    """Whether a bar with its counter at the maximum outlasts a change of the UE's entry."""

    @model_validator(mode="after")
    def _ranges_run_upwards(self) -> Self:
        for name in ("t3247", "t3247_after_74"):
            if getattr(self, f"{name}_min_ms") > getattr(self, f"{name}_max_ms"):
                raise ValueError(f"set {name}_min_ms no higher than {name}_max_ms")
        return self
