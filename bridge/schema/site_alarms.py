"""One device's alarm rules and trends: what its model says, changed by what the site file says."""

from collections.abc import Iterator

from bridge.core.alarm import AlarmKind, AlarmRule
from bridge.core.device import ONLINE, Device, Point
from bridge.core.model import PointDef, PointType
from bridge.schema.assembly import matcher
from bridge.schema.model_file import AlarmSection, ModelFile
from bridge.schema.model_types import LINK_SEVERITY
from bridge.schema.problems import hint, quoted
from bridge.schema.site_file import DeviceSettings
from bridge.schema.source import KeyPath, Source
from bridge.schema.states import DEFAULT_SEVERITY, alarm_states

_LOST_LINK = AlarmSection(severity=LINK_SEVERITY, text="Lost contact", states={"false": None})


def alarm_rules(device: Device, model: ModelFile, settings: DeviceSettings, source: Source) -> Iterator[AlarmRule]:
    sections = {point: _of_model(point, model) for point in device.points.values() if point.spec.alarm}
    places: dict[Point, KeyPath] = {}
    for pattern, change in settings.alarms.items():
        at = ("devices", device.name, "alarms", pattern)
        matched = _matched(device, pattern, source, at)
        # A pattern that only adjusts alarms passes over the points that have none; one that defines an alarm does not.
        if pattern not in device.points and (change.states, change.high, change.low) == (None, None, None):
            if matched and not any(point in sections for point in matched):
                source.error(at, f"alarms: no point that {quoted(pattern)} matches has an alarm")
            matched = [point for point in matched if point in sections]
        for point in matched:
            sections[point], places[point] = _changed(sections.get(point, AlarmSection()), change), at
    shared: dict[tuple[int, PointDef], dict[int, int]] = {}
    for point, section in sections.items():
        if not section.enabled:
            continue
        try:
            if (key := (id(section), point.spec)) not in shared:
                shared[key] = alarm_states(point.spec.type, point.spec.states, section)
            yield _rule(point, section, shared[key])
        except ValueError as error:
            source.error(places[point], f"alarm on {quoted(places[point][-1])} of {device.name}: {error}")


def trend_points(device: Device, settings: DeviceSettings, source: Source) -> list[Point]:
    chosen: dict[Point, None] = {}
    for place, pattern in enumerate(settings.trends):
        at = ("devices", device.name, "trends", place)
        matched = _matched(device, pattern, source, at)
        usable = [point for point in matched if point.spec.type not in (PointType.STRING, PointType.DATETIME)]
        if matched and not usable:
            source.error(at, f"trends: a Trend Log cannot hold text or dates, which {quoted(pattern)} names")
        chosen.update(dict.fromkeys(usable))
    return list(chosen)


def _matched(device: Device, pattern: str, source: Source, at: KeyPath) -> list[Point]:
    if pattern in device.points:
        return [device.points[pattern]]
    matched = [device.points[path] for path in filter(matcher(pattern).match, device.points)]
    if not matched:
        source.error(at, f"{at[2]}: {quoted(pattern)} matches no point of {device.name}{hint(pattern, device.points)}")
    return matched


def _of_model(point: Point, model: ModelFile) -> AlarmSection:
    if point.path == ONLINE:
        return _LOST_LINK
    scope = model.groups[point.member.group.name] if point.member else model
    section = scope.points[point.spec.name].alarm
    assert section is not None
    return section


def _changed(section: AlarmSection, change: AlarmSection) -> AlarmSection:
    update = {"enabled": change.enabled, **change.model_dump(exclude_unset=True)}
    if change.severity and not change.states and section.states:
        # The new severity is the worst state's. The milder ones keep their share of it, and so their order.
        own = {word: severity or section.severity or DEFAULT_SEVERITY for word, severity in section.states.items()}
        update["states"] = {word: max(1, own[word] * change.severity // max(own.values())) for word in own}
    return section.model_copy(update=update)


def _rule(point: Point, section: AlarmSection, severities: dict[int, int]) -> AlarmRule:
    kind = AlarmKind.LINK if point.path == ONLINE else AlarmKind.STATE if severities else AlarmKind.LIMIT
    return AlarmRule(
        point,
        kind,
        max(severities.values(), default=section.severity or DEFAULT_SEVERITY),
        section.text or "",
        severities,
        section.high,
        section.low,
        section.deadband or 0.0,
        section.delay or 0.0,
    )
