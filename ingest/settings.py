"""The `mqtt` and `sources` sections of sunlake.yaml."""

import codecs
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import SplitResult, urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SecretStr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from sunlake.errors import suggest
from sunlake.ingest import keepalive, own_topics, profiles, topics
from sunlake.ingest.channels import Channel, spelled_out
from sunlake.quantities import QUANTITIES
from sunlake.settings import Name, Renamable, Settings, Text, Zone, listed, problem

_PORTS = {"mqtt": 1883, "mqtts": 8883, "ws": 80, "wss": 443}
Order = Literal["dmy", "mdy", "ymd"]


class Mqtt(Settings):
    # The address may hold a password, so it is kept out of every repr.
    url: SecretStr
    username: str | None = None
    password: SecretStr | None = None
    client_id: Text | None = None
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None

    @property
    def parts(self) -> SplitResult:
        return urlsplit(self.url.get_secret_value())

    @property
    def port(self) -> int:
        return self.parts.port or _PORTS[self.parts.scheme]

    @property
    def address(self) -> str:
        """The broker, as it may be shown."""
        return f"{self.parts.scheme}://{self.parts.hostname}:{self.port}"

    @property
    def encrypted(self) -> bool:
        return self.parts.scheme in ("mqtts", "wss")

    @model_validator(mode="after")
    def _usable(self) -> Self:
        try:
            usable = bool(self.parts.hostname and self.parts.scheme in _PORTS and self.port)
        except ValueError:
            usable = False
        if not usable:
            raise problem(
                ("url",), "should look like mqtt://host:1883; mqtts, ws and wss also work."
            )
        for key in ("ca_file", "cert_file", "key_file"):
            if getattr(self, key) and not self.encrypted:
                raise problem((key,), "has no effect without TLS. Use mqtts:// or wss://.")
        if self.key_file and not self.cert_file:
            raise problem(("key_file",), "needs a cert_file.")
        if self.password and not (self.username or self.parts.username):
            raise problem(("password",), "needs a username.")
        return self


def _time_format(pattern: str) -> str:
    letters = re.findall("%(.?)", pattern)
    if not letters or any(not letter or letter not in "YymdjHIMSfpzZbBaA%" for letter in letters):
        raise ValueError('should be a strptime pattern such as "%d/%m/%Y %H:%M".')
    if len(set(letters) - {"%"}) < len([letter for letter in letters if letter != "%"]):
        raise ValueError("names a part of the time twice. Months are %m and minutes %M.")
    return pattern


class Time(Settings):
    field: Annotated[tuple[Text, ...], BeforeValidator(listed)] = ()
    # If not, a message without the field takes its arrival time.
    required: bool = True
    zone: Zone | None = None
    # A live message's zone is told by its arrival, for devices that are seldom set to the site's.
    zone_by_arrival: bool = False
    order: Order | None = None
    format: Annotated[str, AfterValidator(_time_format)] | None = None
    year: int | None = Field(None, ge=1980, le=2200)
    marks: Literal["instant", "start", "end"] = "instant"
    max_gap_s: float | None = Field(None, gt=0, le=6300)

    @model_validator(mode="after")
    def _has_a_year(self) -> Self:
        if self.format and not re.search("%[Yy]", self.format) and self.year is None:
            raise problem(("format",), "has no year. Add %Y, or set `year` beside it.")
        if self.year and (not self.format or re.search("%[Yy]", self.format)):
            raise problem(("year",), "is only for a `format` that has no year.")
        return self


def _encoding(name: str) -> str:
    try:
        b"a".decode(name, "replace")
    except LookupError:
        raise ValueError(f'is "{name}", which is not an encoding such as cp1252.') from None
    return codecs.lookup(name).name


class FileForm(Settings):
    """What import cannot tell from a file."""

    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    separator: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    # Of rows that give one channel different values for one time, `last` keeps the last.
    duplicates: Literal["report", "last"] = "report"


class Source(Renamable):
    topic: Annotated[str, AfterValidator(topics.checked)] | None = None
    profile: str | None = None
    asset: Name | None = None
    # The assets for what the profile's device reports of a battery, the grid and a generator.
    storage: Name | None = None
    grid: Name | None = None
    generator: Name | None = None
    quantity: str | None = None
    format: Literal["auto", "json"] = "auto"
    records: Text | None = None
    root: Text | None = None
    # Whether a message may lack all of the channels' fields.
    partial: bool = False
    # A value holds until the next report, or until one such as "unavailable".
    on_change: bool = False
    # Only records with these values belong to the source.
    where: dict[str, str] = Field(default_factory=dict)
    keepalive: Literal["victron"] | None = None
    time: Time = Time()
    file: FileForm = FileForm()
    channels: dict[str, Annotated[Channel, BeforeValidator(spelled_out)]]

    @model_validator(mode="before")
    @classmethod
    def _from_profile(cls, given: Any, info: ValidationInfo) -> Any:
        """The context is the folder of sunlake.yaml."""
        if not isinstance(given, dict) or given.keys() - cls.model_fields.keys():
            return given
        given = {key: value for key, value in given.items() if value is not None}
        if not isinstance(given.get("profile"), str):
            for key in {"asset", "quantity", *profiles.BALANCE_KINDS} & given.keys():
                raise problem((key,), "needs a `profile`. Without one, write channels.")
            return given
        try:
            profile = profiles.load(given["profile"], info.context)
        except ValueError as error:
            raise problem(("profile",), str(error)) from None
        for kind in (kind for kind in profiles.BALANCE_KINDS if kind in given):
            if not isinstance(given[kind], str):
                text = f"should be the name of an asset. Describe the {kind} under `assets`."
                raise problem((kind,), text)
            profiles.check_reports(given["profile"], kind, info.context)
        return profile.fill(given)

    @classmethod
    def _unknown(cls, key: str) -> str:
        if kind := {"battery": "storage", "meter": "grid", "backup": "generator"}.get(key):
            return f"is not a known key. Write `{kind}`, with the asset's name."
        return super()._unknown(key)

    def could_feed(self, kind: str) -> bool:
        """Whether its profile, as shipped, has channels for a kind of which it names no asset."""
        if kind not in profiles.BALANCE_KINDS or getattr(self, kind):
            return False
        shipped = self.profile and self.profile in profiles.available(None)
        return bool(shipped) and kind in profiles.load(self.profile or "", None).by_key

    def check_assets(self, kinds: Mapping[str, str]) -> None:
        """Raises an error at the key that names a wrong asset. `kinds` has those of the site."""
        named = {key: getattr(self, key) for key in ("asset", *profiles.BALANCE_KINDS)}
        for channel in self.channels:
            if (asset := channel.rpartition(".")[0]) not in kinds:
                keys = [(key,) for key, name in named.items() if name == asset]
                text = f'names the asset "{asset}", which is not under assets.'
                raise problem([*keys, ("channels", channel)][0], f"{text} {suggest(asset, kinds)}")
        for key in profiles.BALANCE_KINDS:
            if kinds.get(named[key], key) != key:
                text = f'is "{named[key]}", which is of kind {kinds[named[key]]} and not {key}.'
                raise problem((key,), text)
        # A plug's `ac_power` is right for a generator, but has no direction for the other two.
        kind = kinds.get(self.asset or "")
        if kind in ("storage", "grid") and not self.quantity:
            text = f'is "{self.asset}", which is of kind {kind}. Write `{kind}: {self.asset}`.'
            raise problem(("asset",), text)

    @model_validator(mode="after")
    def _reads_a_device(self) -> Self:
        if self.topic and own_topics.is_own(self.topic):
            text = "is one on which sunlake itself publishes. Give the topic of the device."
            raise problem(("topic",), text)
        return self

    @model_validator(mode="after")
    def _can_keep_alive(self) -> Self:
        if self.keepalive and self.topic and not keepalive.topic_for(self.topic):
            raise problem(("topic",), "should start with N/<portal id>/ for Victron's keepalive.")
        return self

    @field_validator("channels")
    @classmethod
    def _known_quantities(cls, channels: dict[str, Channel]) -> dict[str, Channel]:
        if not channels:
            raise ValueError("is empty. Add a line such as `weather.ghi: GHI`.")
        for name, channel in channels.items():
            asset, _, quantity = name.rpartition(".")
            if not asset:
                raise problem((name,), "should be written asset.quantity, such as weather.ghi.")
            if quantity not in QUANTITIES:
                hint = suggest(quantity, QUANTITIES)
                raise problem((name,), f'names the unknown quantity "{quantity}". {hint}')
            for variant in (variant for _, era in channel.eras for variant in era.variants()):
                try:
                    variant.check(quantity)
                except ValueError as error:
                    raise problem((name,), str(error)) from None
        return channels
