"""From a finished run to its outcome. `report.report` is the entrance."""
