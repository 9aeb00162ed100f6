"""From runs to tables, verdicts and figures. Nothing here is slow."""
