"""Study files and design files: what is fixed, what is searched and what is wanted."""
