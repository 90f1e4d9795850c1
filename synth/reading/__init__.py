"""Reads what people write: names, values, tables and TOML files. It knows no mechanism."""
