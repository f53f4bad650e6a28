"""The tables that belong to no kind of asset. `sunlake.views.catalogue` lists all tables."""

from dataclasses import replace

from sunlake.lake.balance_tables import CURRENCY
from sunlake.lake.schema import ASSET, DAY, SITE, Column, Table, Type


def _plain(stored_as: Type, **descriptions: str) -> list[Column]:
    """Columns of one type that have no unit."""
    return [Column(name, description, type=stored_as) for name, description in descriptions.items()]


_VIA = Column("via", "mqtt, or the id of the import.", type="label")
_PAYLOAD = Column("payload", "The original bytes.", type="bytes")
_READING = (
    SITE,
    ASSET,
    *_plain("label", quantity="What was measured, such as ghi or temp_in."),
    *_plain("time", time="The device's time stamp, or the arrival time where clock says so."),
    Column(
        "value",
        "The value in the quantity's stored unit. Impossible values are kept here. NULL where a"
        " source that reports on change said that it has none.",
    ),
    *_plain(
        "label",
        source="The source that delivered it.",
        clock="device; arrival when the message had no time; unset when its time was before 2000"
        " or in the future; queued when it had no usable time and waited at the broker, which"
        " keeps it out of all figures, unless its source reports on change.",
    ),
    _VIA,
)
READINGS = Table(
    "readings",
    "One row for each stored value, with no duplicates; visible without a run.",
    tuple(replace(column, required=column.name != "value") for column in _READING),
    ("asset", "quantity", "time"),
    "time",
    derived=False,
)
REPLACED = replace(
    READINGS,
    name="replaced",
    description="Readings that an import or the broker overwrote, kept for `sunlake undo`.",
    view=None,
)
MESSAGES = Table(
    "messages",
    "One row for each MQTT message and site that it was meant for, as received.",
    (
        *_plain("label", site="The site whose source matched the topic; _unmatched when none did."),
        *_plain("time", received_at="When the ingestor received it."),
        *_plain("label", topic="The message's topic."),
        _PAYLOAD,
        *_plain(
            "bool",
            retained="Whether the broker replayed it from its store of retained messages.",
            queued="Whether it may have waited at the broker for the ingestor.",
        ),
    ),
    ("received_at", "topic"),
    "received_at",
    "D",
    derived=False,
)
REJECTED = Table(
    "rejected",
    "One row for each message or line that could not be read, in whole or in part.",
    (
        SITE,
        *_plain("label", source="The source that it was meant for."),
        *_plain("time", received_at="When the message arrived or the file was imported."),
        *_plain("label", place="The topic, or the file's name."),
        *_plain("int", line="The line's number in the file. NULL for a message."),
        *_plain("text", reason="Why it could not be read."),
        _PAYLOAD,
        _VIA,
    ),
    ("received_at", "source", "place", "line"),
    "received_at",
    derived=False,
)
IMPORTS = Table(
    "imports",
    "One row for each imported file.",
    (
        *_plain(
            "label",
            id="The import's id, which sunlake undo takes. Files imported together share it.",
        ),
        SITE,
        *_plain(
            "label",
            source="The source that the file was imported as.",
            file="The file as it was named on the command line.",
        ),
        *_plain(
            "time",
            imported_at="When it was imported.",
            first_reading="Time of the file's earliest reading.",
            last_reading="Time of the file's latest reading.",
        ),
        *_plain(
            "int",
            readings="Number of readings taken from it.",
            rejected="Number of its lines that are listed in rejected.",
        ),
    ),
    ("id", "file"),
    derived=False,
)
INTERRUPTIONS = Table(
    "interruptions",
    "One row for each site and period whose messages may be lost, because the broker forgot the"
    " ingestor's session, the messages came at QoS 0, or the spool was replaced.",
    (
        SITE,
        *_plain(
            "time",
            started_at="The last time up to which all is known to be stored, to within a minute.",
            ended_at="When the ingestor noticed it.",
        ),
    ),
    ("ended_at",),
    derived=False,
)
# Writers drop these in the landing area, without looking at any manifest.
LANDED = (READINGS, MESSAGES, REJECTED, IMPORTS, INTERRUPTIONS)

BALANCES = Table(
    "balances",
    "One row for each asset and day with both an expected and a measured energy, over the same"
    " samples. daily_losses splits the difference.",
    (
        *(SITE, ASSET, DAY),
        Column("expected_kwh", "Heat or AC energy by the model.", "kWh"),
        Column("measured_kwh", "Heat or AC energy as measured.", "kWh"),
    ),
    ("asset", "day"),
    "day",
    "Y",
    view="daily_balance",
)
_SUBJECT = Column("subject", "An asset's name, or asset.quantity.", type="label")
BASELINES = Table(
    "baselines",
    "What each day taught the fault rules about a channel or an asset.",
    (
        *(SITE, _SUBJECT),
        *_plain(
            "label", trait="The key of what was learned. It is never shown, and never changes."
        ),
        DAY,
        *_plain("int", slot="The value's place in the day's row, such as the solar hour."),
        Column("value", "What was learned."),
    ),
    ("subject", "trait", "day", "slot"),
    "day",
    view=None,
)
FAULT_INTERVALS = Table(
    "fault_spells",
    "Each stretch of a day in which a rule saw a fault, or saw that all was well.",
    (
        SITE,
        *_plain("label", kind="The kind of fault."),
        *(_SUBJECT, DAY),
        Column("start", "Its beginning, since 1970.", "s"),
        Column("end", "Its end, since 1970.", "s"),
        Column("minutes", "Those that count toward opening or closing an episode.", "min"),
        Column("level", "How bad it was, in the rule's own measure."),
        Column("lost_kwh", "Energy lost.", "kWh"),
        Column("foreseen_kwh", "The part of that which daily_losses leaves out.", "kWh"),
        *_plain("bool", faulty="False if all was well."),
        *_plain("text", note="The evidence, as the end of a sentence."),
        *_plain("label", severity="What the evidence supports. NULL for the kind's own severity."),
        *_plain("bool", deepens="Whether it is a further step in a fault that is already open."),
    ),
    ("kind", "subject", "start"),
    "day",
    "Y",
    view=None,
)
LOSSES = Table(
    "losses",
    "Each fault's part in each day's shortfall.",
    (
        *(SITE, ASSET),
        *_plain("label", cause="A kind of fault, or maintenance.", fault_id="The episode."),
        DAY,
        Column("lost_kwh", "Energy lost.", "kWh"),
    ),
    ("day", "asset", "cause", "fault_id"),
    view=None,
)
# What tells whether an episode is like another, and whether it has outlasted a repair.
_FOR_DECISIONS = tuple(
    replace(column, in_view=None)
    for column in (
        Column("depth", "The highest level of its intervals."),
        Column("minutes", "How long it showed; if its kind recurs, on its longest day.", "min"),
        *_plain("bool", deepens="Whether it is a further step in a loss."),
        *_plain("time", shown_at="The latest time at which it certainly showed."),
    )
)
_DECIDED = (
    *_plain(
        "label",
        decision="What a person has decided, while it stands: acknowledged, mended or not_a_fault."
        " An episode that is not a fault has the severity info, and no lost_kwh or lost_money.",
    ),
    *_plain(
        "time",
        decided_at="When somebody last decided on its problem, or took a decision back.",
        back_after="The time of the latest repair, if the readings have shown the problem since.",
    ),
    *_plain("text", note="The latest note on its problem."),
    Column("dismissed_kwh", "The loss that was estimated for what is not a fault.", "kWh"),
    Column("dismissed_money", "What that was worth.", in_view=None),
    Column("dismissed_severity", "The severity that the rule gave.", type="label", in_view=None),
    Column("decision_ids", "All decisions on its problem, one a line.", type="text", in_view=None),
)
FAULTS = Table(
    "faults",
    "One row for each fault episode.",
    (
        *_plain(
            "label",
            id="Stays the same when the episode is recomputed, grows or absorbs a later one.",
        ),
        SITE,
        *_plain(
            "label",
            asset="The asset at fault. NULL when the sensors of several assets showed it together.",
            kind="The cause, such as no_data, sensor_stuck, no_flow, outage or low_yield."
            " docs/faults.md and docs/systems.md describe them all.",
            severity="info, warning or critical. It is below its kind's where the evidence is weak"
            " or little is at stake, and can rise while the episode is open.",
        ),
        *_plain(
            "time",
            started_at="When the fault first showed.",
            ended_at="When it last showed. NULL while it is open.",
        ),
        Column("lost_kwh", "Energy lost. NULL when unknown or when the fault loses none.", "kWh"),
        *_plain(
            "text",
            evidence="What was seen, in numbers and words. Times are local.",
            advice="What to do.",
            subjects="The asset's name, or for a sensor fault each channel as asset.quantity.",
        ),
        *_plain(
            "label",
            problem_id="The id in the problems view. Episodes with one cause share it.",
            title="The kind of fault in plain words.",
        ),
        Column(
            "worsens",
            "Whether it is a further step in a loss, or far longer than its problem's earlier"
            " episodes.",
            type="bool",
            in_view=None,
        ),
        Column(
            "lost_money",
            "What the lost energy was worth, each day's at that day's tariff. NULL unless all its"
            " days have a price in one currency.",
        ),
        CURRENCY,
        *_plain(
            "label",
            loss_included_in="For an asset that is part_of another: that one's episode of the same"
            " problem and time, whose loss includes this one's. Leave such rows out of a sum.",
        ),
        *_FOR_DECISIONS,
        *_DECIDED,
    ),
    ("started_at", "id"),
)
DECISIONS = Table(
    "decisions",
    "One row for each thing that a person has decided, noted, declared or taken back.",
    (
        SITE,
        *_plain(
            "label",
            id="The decision's id.",
            action="acknowledged, mended, not_a_fault, note, maintenance or undo.",
            undoes="The id of the decision that an undo takes back.",
            asset="The asset under maintenance. NULL for the whole site.",
            severity="The problem's severity at the time.",
        ),
        *_plain(
            "text",
            note="What the person wrote.",
            kinds="The problem's kinds of fault, one a line.",
            subjects="Its assets or channels, one a line.",
            other_faults="The ids of episodes that fit this description, but were of other"
            " problems.",
        ),
        *_plain(
            "time",
            decided_at="When it was decided.",
            started_at="The start of the problem or of the maintenance.",
            ended_at="The end of either. NULL for a problem that was open.",
            seen_until="How far the problem was known at the time.",
            mended_at="When the repair was made.",
        ),
        Column("depth", "The highest level that the problem had reached."),
        *_plain("bool", relearn="Whether the baselines start anew after the maintenance."),
    ),
    ("decided_at", "id"),
    view=None,
    derived=False,
)
MAINTENANCE_SETTINGS = Table(
    "maintenance_settings",
    "One row for each period of maintenance in sunlake.yaml, as of the site's last run.",
    (
        SITE,
        *_plain("label", asset="NULL for the whole site."),
        *_plain("time", started_at="When it begins.", ended_at="When it ends."),
        *_plain("text", note="What was written beside it."),
        *_plain("bool", relearn="Whether the baselines start anew after it."),
    ),
    ("started_at", "ended_at", "asset"),
    view=None,
)
ALERTS = Table(
    "alerts",
    "One row for each problem in each message that was delivered, and for each digest.",
    (
        Column("site", "The one folder that holds all sites' alerts.", type="label", in_view=None),
        *_plain("label", message_id="The same for problems that shared a message."),
        *_plain("time", sent_at="When the round of sending began."),
        *_plain(
            "label",
            route="The route's name, or its scheme and a digest of its address.",
            event="opened, returned, worse, reminder, cleared, passed (opened and ended before it"
            " was sent), withdrawn or digest.",
        ),
        Column(
            "about_site",
            "The site's name. NULL for a digest or a failed DAG.",
            type="label",
            in_view="site",
        ),
        *_plain(
            "label",
            fault_id="The problem's id, which is that of its first episode in the faults view,"
            " unless the kind is held_back, dag_failed, stale_weather or stale_database_file."
            " NULL for a digest.",
            kind="The kind of fault. NULL for a digest.",
            severity="The fault's severity. NULL for a digest.",
        ),
        *_plain("text", title="The message's title.", body="The message's text."),
    ),
    ("sent_at", "message_id", "fault_id"),
    "sent_at",
    derived=False,
)
VALIDATIONS = Table(
    "validations",
    "One row for each expectation that held on the latest computation of a span of days, and one"
    " for each day that failed one.",
    (
        SITE,
        *_plain(
            "label",
            asset="The asset whose table was checked. NULL for the sky and for the site as a"
            " whole.",
            suite="The table that was checked, or run when the site could not be computed.",
            expectation="The Great Expectations check.",
            column_name="The column that it looked at.",
        ),
        *_plain(
            "date",
            first_day="First day of the batch, or the day that failed.",
            last_day="Last day of the batch, or the day that failed.",
        ),
        *_plain("time", checked_at="The run's time."),
        *_plain(
            "bool",
            blocking="Whether a failure holds the site back. Otherwise it marks the rows as"
            " suspect.",
            success="Whether the expectation held.",
        ),
        *_plain(
            "int",
            rows_checked="Rows in the batch, or of the day that failed.",
            rows_unexpected="Rows that failed.",
        ),
        *_plain("text", detail="What was expected and what was found, after a failure."),
    ),
    ("first_day", "last_day", "suite"),
)
SITES = Table(
    "sites",
    "One row for each site, as of its last run.",
    (
        SITE,
        Column("latitude", "North is positive. NULL while it is unknown.", "deg"),
        Column("longitude", "East is positive. NULL while it is unknown.", "deg"),
        Column("elevation_m", "Height above sea level.", "m"),
        *_plain(
            "label",
            timezone="The zone whose calendar day is the site's day.",
            clear_sky="The clear-sky model in use.",
        ),
        Column("albedo", "Share of the irradiance that the ground reflects.", "fraction"),
    ),
    ("site",),
)
ASSETS = Table(
    "assets",
    "One row for each asset and period with unchanged settings, as of the site's last run.",
    (
        *(SITE, ASSET),
        *_plain("label", kind="As in sunlake.yaml, such as weather, collector or pv."),
        *_plain(
            "date",
            valid_from="First day of these settings. NULL for the earliest.",
            valid_to="Last day of these settings. NULL for the present ones.",
        ),
        Column("tilt", "From the horizontal.", "deg"),
        Column("azimuth", "Clockwise from true north.", "deg"),
        Column("area_m2", "The collector area that efficiency and curve refer to.", "m2"),
        Column("dc_rating_kw", "The PV array's nameplate power.", "kW"),
        *_plain("text", settings="All of the asset's settings as JSON."),
        *_plain("label", part_of="The asset whose meter includes this one."),
        Column("priced_as", "What a kWh is that it loses.", type="label", in_view=None),
    ),
    ("asset",),
)

COMMON = (
    *(*LANDED, REPLACED, BALANCES, BASELINES, FAULT_INTERVALS, LOSSES, FAULTS),
    *(ALERTS, VALIDATIONS, SITES, ASSETS, DECISIONS, MAINTENANCE_SETTINGS),
)
