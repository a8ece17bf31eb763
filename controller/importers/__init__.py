"""Outside file formats in, network document out."""
