"""One site of sunlake.yaml: a place with its assets and sources."""

from datetime import date
from functools import cached_property
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from sunlake.assets.asset import Asset
from sunlake.assets.kinds import of_its_kind
from sunlake.assets.sky import Place
from sunlake.errors import suggest
from sunlake.ingest.settings import Source
from sunlake.settings import Name, problem


class Site(Place):
    assets: dict[Name, Annotated[Asset, BeforeValidator(of_its_kind)]] = Field(default_factory=dict)
    sources: dict[Name, Source] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _channels_name_assets(self) -> Self:
        for name, source in self.sources.items():
            for channel in source.channels:
                if (asset := channel.rpartition(".")[0]) not in self.assets:
                    text = f'names the asset "{asset}", which is not under assets.'
                    key = ("asset",) if asset == source.asset else ("channels", channel)
                    place = ("sources", name, *key)
                    raise problem(place, f"{text} {suggest(asset, self.assets)}")
        return self

    @cached_property
    def channels(self) -> dict[tuple[str, str], list[Source]]:
        """Each asset and quantity, with the sources that feed it."""
        found: dict[tuple[str, str], list[Source]] = {}
        for source in self.sources.values():
            for channel in source.channels:
                asset, _, quantity = channel.rpartition(".")
                found.setdefault((asset, quantity), []).append(source)
        return found

    def assets_on(self, day: date) -> dict[str, Asset]:
        return {name: asset.on(day) for name, asset in self.assets.items()}
