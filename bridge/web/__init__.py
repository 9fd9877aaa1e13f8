"""The status page, the points as JSON, and the metrics. It only reads."""
