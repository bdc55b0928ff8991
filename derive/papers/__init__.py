"""What five papers print, and how to compute each thing. No status is declared here."""
