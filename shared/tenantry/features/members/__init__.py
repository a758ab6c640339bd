"""Who is in an org, and with which role on each of its projects."""
