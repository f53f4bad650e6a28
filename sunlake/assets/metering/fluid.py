"""The `fluid` of a collector loop."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from sunlake.models import fluids
from sunlake.settings import Settings

_Glycol = Annotated[float | None, Field(ge=0, le=0.6)]
# The ranges catch tables in kelvin, kg/l or kJ.
_DegC = Annotated[float, Field(ge=-100, le=600)]
_Density = Annotated[float, Field(ge=100, le=3000)]
_Capacity = Annotated[float, Field(ge=500, le=5000)]


class Fluid(Settings):
    """Water, air, a glycol by its share of the mass, or the maker's tables by degC."""

    air: bool = False
    propylene_glycol: _Glycol = None
    ethylene_glycol: _Glycol = None
    density_kg_m3: dict[_DegC, _Density] = Field(default_factory=dict)
    heat_capacity_j_kg_k: dict[_DegC, _Capacity] = Field(default_factory=dict)
    freezes_at_c: float | None = None

    @model_validator(mode="before")
    @classmethod
    def _by_name(cls, given: Any) -> Any:
        if isinstance(given, str) and given not in ("water", "air"):
            raise ValueError(
                "should be water, air, a glycol as in {propylene_glycol: 0.3}, or tables."
            )
        return {"air": given == "air"} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _one_fluid(self) -> Self:
        if bool(self.density_kg_m3) != bool(self.heat_capacity_j_kg_k):
            raise ValueError("needs both density_kg_m3 and heat_capacity_j_kg_k.")
        list_subjects = (self.air, self.propylene_glycol, self.ethylene_glycol, self.density_kg_m3)
        if sum(map(bool, list_subjects)) > 1:
            raise ValueError("names more than one fluid. Give one glycol, or the tables.")
        return self

    @property
    def freezing_point(self) -> float | None:
        """None for air, and for a maker's tables that do not give it."""
        if self.freezes_at_c is not None or self.density_kg_m3 or self.air:
            return self.freezes_at_c
        # A mixture's table begins where it freezes.
        return min(self.properties(0).density_kg_m3)

    def properties(self, elevation_m: float) -> fluids.Fluid:
        if self.air:
            return fluids.dry_air(elevation_m)
        if self.density_kg_m3:
            return fluids.Fluid(self.density_kg_m3, self.heat_capacity_j_kg_k)
        if self.propylene_glycol:
            return fluids.mixture("propylene_glycol", self.propylene_glycol)
        if self.ethylene_glycol:
            return fluids.mixture("ethylene_glycol", self.ethylene_glycol)
        return fluids.mixture("water")
