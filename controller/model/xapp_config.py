"""What the operator has set for an xApp."""

from typing import Annotated

from pydantic import Field, JsonValue

from controller.model.identities import Name
from controller.model.resource import Flag, Integer, Resource

Order = Annotated[Integer, Field(ge=0, le=10_000)]


class XAppConfig(Resource):
    """An installed xApp with no entry has these defaults, but is off if its class says so."""

    name: Name
    enabled: Flag = True
    shadow: Flag = False
    """It is asked, and the journal shows what it would have changed, but nothing is done."""
    order: Order = 100
    """xApps are asked from the lowest order up, then by name. The earlier one wins a tie."""
    settings: dict[str, JsonValue] = Field(default_factory=dict)
    """Checked against the xApp's own settings model, which has the defaults."""

    def settings_after(self, changes: dict[str, JsonValue]) -> dict[str, JsonValue]:
        """Settings are changed one by one, and null puts one back to its default."""
        return {key: value for key, value in (self.settings | changes).items() if value is not None}
