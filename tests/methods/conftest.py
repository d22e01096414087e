"""pytest puts a conftest's folder on the path, which lets the subfolders import the helpers here."""
