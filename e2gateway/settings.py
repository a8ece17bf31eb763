"""What the operator tells the gateway, because E2 nodes do not."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from controller.model.identities import CellId, Name, Plmn


class _Section(BaseModel):
    """A part of the file, in which an unknown key is a mistake."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Guami(_Section):
    """The identity of an AMF."""

    plmn: Plmn
    region: int = Field(ge=0, lt=2**8)
    set: int = Field(ge=0, lt=2**10)
    pointer: int = Field(0, ge=0, lt=2**6)


class GnbSettings(_Section):
    """The facts about one gNB."""

    du_cells: dict[int, CellId] = {}
    """The cell of each distributed unit, by its id."""
    guami: Guami | None = None
    amf_ue_ids: dict[int, Annotated[int, Field(ge=0, lt=2**40)]] = {}
    """Each UE's AMF UE NGAP id, by its F1AP id."""
    cgi: Literal["per", "raw"] = "per"
    """How a handover names its target: in 9 bytes of PER, or in the last 8 of them."""

    @model_validator(mode="after")
    def _ids_have_an_amf(self) -> Self:
        if self.amf_ue_ids and not self.guami:
            raise ValueError("amf_ue_ids needs the guami of the AMF that gave those ids")
        return self


class GatewaySettings(_Section):
    """The gateway's file. A gNB is named like `001-01-gnb-411`."""

    report_period_ms: int = Field(1000, ge=10, le=3_600_000)
    sst: int = Field(1, ge=0, le=255)
    """The slice whose UEs are reported."""
    allow: frozenset[Name] | None = None
    """The gNBs that may connect; by default, all that the network has."""
    gnbs: dict[Name, GnbSettings] = {}
