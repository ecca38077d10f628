"""What every other package uses: errors, checks, labels, progress, files on disk, and how results draw themselves."""
