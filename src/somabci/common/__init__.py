"""What every layer uses: errors, files, tables, config models and wording."""
