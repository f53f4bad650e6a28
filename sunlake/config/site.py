"""One site of sunlake.yaml: a place with its assets and sources."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from sunlake.assets.asset import Asset
from sunlake.assets.fault_settings import FaultSettings, Maintenance
from sunlake.assets.irradiance.sky import Place
from sunlake.config.expectations import WithExpectations
from sunlake.config.tariff import Tariff
from sunlake.errors import suggest
from sunlake.faults.engine.baseline_store import Acceptance
from sunlake.ingest.settings import Source
from sunlake.kinds.registry import check_faults, parse_asset, site_faults_for
from sunlake.settings import Name, Renamable, below, check_former_names, problem
from sunlake.timeline import local

# A change of these leaves an asset the same plant.
_NO_RENEWAL = {"faults", "part_of", "in_balance"}


class Site(Place, FaultSettings, Renamable, WithExpectations):
    assets: dict[Name, Annotated[Asset, BeforeValidator(parse_asset)]] = Field(default_factory=dict)
    sources: dict[Name, Source] = Field(default_factory=dict)
    # Whether it uses fetched weather. Left out, it does if the file names a provider.
    weather: bool | None = None
    tariff: Tariff | None = None
    # Left out, a site is off-grid if it has storage or a generator, and no grid meter.
    off_grid: bool | None = None
    # These come from the lake and not from the file: see `with_decisions`.
    _declared: Sequence[tuple[str | None, Maintenance]] = PrivateAttr(())
    _accepted: Mapping[str, Sequence[Acceptance]] = PrivateAttr(default_factory=dict)

    @model_validator(mode="after")
    def _channels_name_assets(self) -> Self:
        kinds = {name: asset.kind for name, asset in self.assets.items()}
        for name, source in self.sources.items():
            with below("sources", name):
                source.check_assets(kinds)
        return self

    @model_validator(mode="after")
    def _former_names_are_free(self) -> Self:
        check_former_names(self.assets, "assets")
        check_former_names(self.sources, "sources")
        return self

    @model_validator(mode="after")
    def _fed_by_collectors(self) -> Self:
        fields = [name for name, asset in self.assets.items() if asset.kind == "collector"]
        for name, asset in self.assets.items():
            for wanted in {era.fed_by for _, era in asset.eras} - {None, *fields}:
                text = f'is "{wanted}", which is not an asset of kind collector at this site.'
                hint = suggest(str(wanted), fields) if fields else ""
                raise problem(("assets", name, "collector"), f"{text} {hint}".strip())
        return self

    @model_validator(mode="after")
    def _parts_name_their_whole(self) -> Self:
        for name, asset in self.assets.items():
            alike = [
                n for n, other in self.assets.items() if other.kind == asset.kind and n != name
            ]
            for day, whole in ((day, era.part_of) for day, era in asset.eras if era.part_of):
                dated = () if day == date.min else ("changes", str(day))
                place = ("assets", name, *dated, "part_of")
                if whole not in alike:
                    text = f'is "{whole}", which is no other asset of kind {asset.kind} here.'
                    raise problem(place, f"{text} {suggest(whole, alike) if alike else ''}".strip())
                if name in self.wholes(name, day):
                    raise problem(place, f'is "{whole}", which is itself part of "{name}".')
        return self

    def wholes(self, name: str, day: date) -> list[str]:
        """The assets whose meters include this one on that day, the nearest first."""
        found: list[str] = []
        while (whole := self.assets[name].on(day).part_of) in self.assets and whole not in found:
            found.append(name := str(whole))
        return found

    @model_validator(mode="after")
    def _off_grid_has_no_meter(self) -> Self:
        meters = [name for name, asset in self.assets.items() if asset.kind == "grid"]
        if self.off_grid and meters:
            raise problem(("off_grid",), f'is true, but "{meters[0]}" is an asset of kind grid.')
        return self

    @model_validator(mode="after")
    def _faults_name_rules(self) -> Self:
        check_faults(self.faults, ("faults",))
        for name, asset in self.assets.items():
            check_faults(asset.faults, ("assets", name, "faults"))
            for day, era in asset.eras[1:]:
                check_faults(era.faults, ("assets", name, "changes", str(day), "faults"))
        return self

    def with_decisions(
        self,
        declared: Sequence[tuple[str | None, Maintenance]],
        accepted: Mapping[str, Sequence[Acceptance]],
    ) -> Self:
        """A copy with further maintenance, each period with its asset or None for all."""
        copy = self.model_copy()
        copy._declared, copy._accepted = declared, accepted
        vars(copy).pop("maintained", None)
        return copy

    @property
    def accepted(self) -> Mapping[str, Sequence[Acceptance]]:
        """By asset or channel, the changes that people have called "not a fault"."""
        return self._accepted

    def _maintenance_of(self, name: str) -> list[Maintenance]:
        declared = (period for asset, period in self._declared if asset in (None, name))
        return [*self.maintenance, *self.assets[name].maintenance, *declared]

    @cached_property
    def maintained(self) -> dict[str, list[tuple[float, float]]]:
        """Each asset's periods of maintenance, the site's among them."""
        return {
            name: [period.seconds(self.timezone) for period in self._maintenance_of(name)]
            for name in self.assets
        }

    @cached_property
    def faults_by_asset(self) -> dict[str, dict[str, Any]]:
        """For each asset, the part of the site's `faults` that applies to it."""
        assets = self.assets.values()
        return {name: site_faults_for(a, assets, self.faults) for name, a in self.assets.items()}

    def renewed(self, day: date) -> dict[str, date]:
        """For each asset, the last day up to `day` on which it became a different plant."""
        renewals = {}
        for name, asset in self.assets.items():
            changes = [on for on, keys in asset.changes.items() if keys.keys() - _NO_RENEWAL]
            for period in self._maintenance_of(name):
                if period.relearn:
                    changes.append(local(period.seconds(self.timezone)[1], self.timezone).date())
            renewals[name] = max((on for on in changes if on <= day), default=date.min)
        return renewals

    def on_site(self, key: tuple[str, str]) -> bool:
        name = ".".join(key)
        return any(source.channels[name].origin == "site" for source in self.channels[key])

    @cached_property
    def channels(self) -> dict[tuple[str, str], list[Source]]:
        """Each asset and quantity, with the sources that feed it."""
        feeding: dict[tuple[str, str], list[Source]] = {}
        for source in self.sources.values():
            for channel in source.channels:
                asset, _, quantity = channel.rpartition(".")
                feeding.setdefault((asset, quantity), []).append(source)
        return feeding

    def assets_on(self, day: date) -> dict[str, Asset]:
        return {name: asset.on(day) for name, asset in self.assets.items()}
