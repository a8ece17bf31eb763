"""A1 policies as the models that their xApp declares, each parsed once."""

from collections.abc import Mapping
from contextlib import suppress

from pydantic import BaseModel, ValidationError

from controller.model.network import Network
from controller.model.policies import Policy


class ParsedPolicies:
    """Caches one xApp's parsed policies."""

    def __init__(self) -> None:
        self._by_type: dict[str, tuple[Mapping[str, Policy], dict[str, BaseModel]]] = {}

    def of_type(
        self, network: Network, type_id: str, model: type[BaseModel]
    ) -> dict[str, BaseModel]:
        """The same object until a policy changes. One that no longer fits is left out."""
        source, parsed = self._by_type.get(type_id, ({}, {}))
        if source is not network.policies:
            earlier, parsed = parsed, {}
            for key, policy in network.policies.items():
                if policy.type != type_id:
                    continue
                kept = earlier.get(policy.id) if source.get(key) is policy else None
                with suppress(ValidationError):
                    parsed[policy.id] = kept or model.model_validate(policy.body)
            self._by_type[type_id] = network.policies, parsed
        return parsed
