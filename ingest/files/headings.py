"""What the headings of columns, and the labels of rows, say in the commonest languages."""

import re
import unicodedata
from functools import lru_cache

from sunlake.ingest import zone_names


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


_ROLES = {
    "year": "year, yr, yyyy, yy, jahr, annee, anno, ano, jaar, rok",
    "month": "month, mon, mo, monat, mois, mese, mes, maand",
    "month or minute": "mm",
    "day": "day, dd, dy, day month, tag, jour, giorno, dia, dag",
    "day of year": "doy, day year, dayofyear, yday, jday, julian day, julian",
    "hour": "hour, hr, hh, he, hour day, stunde, heure, ora, hora, uur, godzina",
    "perhaps hour": "h, hours, hrs, std, stunden",
    "period": "period, settlement period, interval, quarter, quarter hour, slot, periodo, isp, ptu,"
    " viertelstunde, intervall",
    "minute": "minute, minutes, min, mi, mn, minuten, minuto, minuti, minuut",
    "second": "second, seconds, sec, ss, sekunde, sekunden, seconde, secondo, segundo",
    "time": "time, time day, hhmm, hrmn, hh mm, hh mm ss, zeit, uhrzeit, tijd, orario, czas",
    "zone": "tz, timezone, time zone, utcoffset, zeitzone, tijdzone, fuseau horaire, zona horaria",
    "perhaps zone": "zone, offset",
    "unit": "unit, units, uom, unit measurement, unit measure, einheit, eenheid, unite, unidad",
}
_ROLE_OF = {name: role for role, names in _ROLES.items() for name in _names(names)}
_FILLERS = frozenset(_names("of, the, local, de, du, del"))
_STARTS = frozenset(
    _names("start, starting, begin, beginning, from, von, beginn, van, debut, inicio, desde, dalle")
)
_ENDS = frozenset(_names("end, ending, stop, to, until, he, bis, ende, tot, fin, hasta, alle"))
_TIME_WORD = re.compile(
    r"time|date|stamp|epoch|unix|zeit|datum|tijd|fecha|horodat|时间|日期|時間|日時|время|дата"
    r"|\b(?:t|ts|dt|utc|day|data|ora|hora|when|at|changed|updated|start|end|period|interval)\b"
)
# These are readings that look like times.
_NO_STAMP = re.compile(
    r"\b(?:(?:up|run|life|down) ?time|operating|duration|elapsed|peak|max|sunrise|sunset)\b"
    r"|laufzeit|betriebs|dauer"
)
_DEVICES = frozenset(
    _names(
        "serial, sn, serie, seriennummer, entity, device, dispositivo, gerat, inverter,"
        " wechselrichter, sensor, meter, logger, station, plant, site, system, channel, mpan, ean"
    )
)
_NUMBERING = frozenset(_names("id, no, nr, number, nummer, numero, name, di, record, index, row"))
_SUMS = (
    r"(?:sub|grand )?totale?s?|sums?|\w*summe|gesamt\w*|insgesamt|totaal|somme|suma|razem|合计|总计"
)
_STATISTICS = (
    r"averages?|avg|mean|min(?:imum)?|max(?:imum)?|mittel\w*|durchschnitt|gemiddeld\w*|moyenne"
    r"|media|promedio|平均"
)
_SUM_LABEL = re.compile(rf"(?:(?:daily|day|monthly|month) )?(?:{_SUMS})\W*")
_SUMMARY = re.compile(rf"(?<!\w)(?:{_SUMS}|{_STATISTICS})(?!\w)")


@lru_cache(maxsize=4096)
def _words(heading: str) -> tuple[str, ...]:
    """Without accents, and without what stands in brackets unless that is all."""
    text = re.sub(r"[(\[].*?[)\]]", " ", heading[:100]).strip() or heading[:100]
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    text = "".join(letter for letter in text if not unicodedata.combining(letter)).casefold()
    return tuple(word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS)


@lru_cache(maxsize=4096)
def role(heading: str) -> str | None:
    """Which part of a stamp the column holds, or `unit`."""
    words = _words(heading)
    # A JSON path is named by its last key.
    for name in (words, _words(heading.rpartition(".")[2])):
        if " ".join(name) in _ROLE_OF:
            return _ROLE_OF[" ".join(name)]
    if "offset" in words and {"utc", "gmt", "tz", "zone", "timezone"} & set(words):
        return "zone"
    zones = {word for zone in zone_names.mentioned(heading[:100]) for word in _words(zone)}
    rest = [word for word in words if word not in _STARTS | _ENDS | zones]
    if words and not rest:
        return "time"
    return _ROLE_OF.get(" ".join(rest))


def edge(heading: str) -> str | None:
    """`start` or `end`, for the heading of a column that holds one end of an interval."""
    words = set(re.findall(r"[a-z]+", heading[:100].lower())) | set(_words(heading))
    starts, ends = bool(words & _STARTS), bool(words & _ENDS)
    return None if starts == ends else "start" if starts else "end"


def names_time(heading: str) -> bool:
    return bool(_TIME_WORD.search(" ".join(_words(heading)))) and not names_other_time(heading)


def names_other_time(heading: str) -> bool:
    """Such as "Uptime" or "Peak time"."""
    return bool(_NO_STAMP.search(" ".join(_words(heading))))


def names_device(heading: str) -> bool:
    """Such as "Serial number" or "entity_id", but not "Inverter temperature"."""
    words = set(_words(heading))
    return bool(words & _DEVICES) and words <= _DEVICES | _NUMBERING


def names_identifier(heading: str) -> bool:
    words = set(_words(heading))
    return bool(words) and words <= _DEVICES | _NUMBERING


def is_sum(cell: str) -> bool:
    """Whether a cell says no more than "Total"."""
    return bool(_SUM_LABEL.fullmatch(cell[:100].strip().casefold()))


def mentions_summary(cell: str) -> bool:
    """Whether a cell speaks of a total, an average or an extreme."""
    return bool(_SUMMARY.search(cell[:100].casefold()))
