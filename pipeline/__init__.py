"""Method-neutral machinery: tables, readers, overrides, the store and the step runner."""
