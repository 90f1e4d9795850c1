"""Users' mechanism files. Their names and expressions stay data: only numbers reach the kernel."""
