"""What several tasks share: settings, codings, random trains and splits."""
