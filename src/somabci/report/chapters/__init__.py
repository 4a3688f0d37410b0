"""The report's chapters. Each module has `chapter(results)` and is named by a part."""
