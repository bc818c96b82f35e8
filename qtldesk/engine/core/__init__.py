"""What every other package uses: running an analysis, errors, notices, options and small numerical aids."""
