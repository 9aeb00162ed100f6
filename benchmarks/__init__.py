"""Speed against other optimisers, measured side by side. docs/performance.md has the method."""
