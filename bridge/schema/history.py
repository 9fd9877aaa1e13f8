"""The `history` section of the site file."""

from bridge.schema.strict import Bool, Section


class HistorySettings(Section):
    enabled: Bool = True
