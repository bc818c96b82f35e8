"""Files are recognised and combined, and their draft becomes a study."""
